"""The knee model across rowers (Vieira et al. 2018)."""

from ...cohorts.cohort import Cohort
from ...cohorts.plots import colour_key, mean_lines
from ...cohorts.sections import MOST_PLOTS, compared, lacking
from ...figures.chart import Chart, Plot, Section, on_one_scale
from ...statistics.design import in_order
from .estimate import VARIABLES


def curves(cohort: Cohort, title: str) -> Section:
    found = cohort.curves("knee")
    if not found:
        return lacking(title, "a seat position and the subject's measurements")
    key = colour_key(in_order(curve.levels["method"] for curve in found))
    conditions = cohort.conditions("knee")
    plots = [
        Plot(f"{group}, {condition}", "Cycle (%)", "Knee (°)", mean_lines(own, "method", key))
        for group in in_order(curve.levels["group"] for curve in found)
        for condition in conditions
        if (own := cohort.curves("knee", group=group, condition=condition))
    ]
    chart = Chart(
        "Mean ± SD across subjects; 180° is straight.", on_one_scale(plots[:MOST_PLOTS]), min(len(conditions), 4), key
    )
    return Section(title, chart, notes=cohort.notes("knee"))


def rmse(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["rmse_deg"], "condition", "group")


def rmse_by_epoch(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["epoch_rmse_deg"], "epoch", "group", "condition")


def variables(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, list(VARIABLES), "condition", "method")


def phases(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["cycle_s", "drive_s", "recovery_s"], "condition", "group")

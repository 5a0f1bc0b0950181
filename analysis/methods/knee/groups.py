"""The knee model across rowers (Vieira et al. 2018)."""

from collections.abc import Mapping, Sequence
from functools import partial

from ...cohorts import MOST_PLOTS, Cohort, Finding, Measure, compared, lacking
from ...cohorts.plots import colour_key, mean_lines
from ...cycles import Profile
from ...figures import Chart, Plot, Section, on_one_scale
from ...model import Channel
from ...statistics.design import in_order
from ..base import Notebook, Result
from .compute import Knees
from .estimate import VARIABLES, KneeStroke, mean_sd

MEASURES = {
    "catch_deg": Measure("Knee at the catch", "°"),
    "range_deg": Measure("Range of motion", "°"),
    "extension_end_pct": Measure("End of extension", "% of cycle", 100),
    "flexion_onset_pct": Measure("Onset of flexion", "% of cycle", 100),
    "rmse_deg": Measure("Knee RMSE", "°"),
    "epoch_rmse_deg": Measure("Epoch RMSE", "°"),
}


def note(result: Result, knees: Knees, notebook: Notebook) -> None:
    def add_estimated(values: Mapping[str, object], others: Sequence[Channel] = (), **levels: str) -> None:
        """The notebook knows the channels' flags, but not the model's."""
        first = len(notebook.readings)
        notebook.add(values, of=[knee.seat, *others], rows=(), **levels)
        for reading in notebook.readings[first:]:
            reading.flags = knees.named_flags(result, *others)

    def variables(profile: Profile, strokes: Sequence[KneeStroke]) -> dict[str, object]:
        return {"knee": profile.mean, **{key: mean_sd(strokes, key)[0] for key in VARIABLES}}

    knee, checked = knees.estimated, knees.measured
    if knee.profile:
        add_estimated(variables(knee.profile, knee.strokes), method="estimated")
    if checked:
        notebook.add(variables(checked.profile, checked.strokes), [checked.channel], method="measured")
        add_estimated({"rmse_deg": checked.rmse_deg}, [checked.channel])
        for index, rmse in enumerate(checked.epoch_rmse_deg):
            add_estimated({"epoch_rmse_deg": rmse}, [checked.channel], epoch=f"{10 * index}-{10 * index + 10}")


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


FINDINGS: dict[str, Finding] = {
    "Knee angle": curves,
    "RMSE": partial(compared, measures=["rmse_deg"], x="condition", colour="group"),
    "RMSE by epoch": partial(compared, measures=["epoch_rmse_deg"], x="epoch", colour="group", panels="condition"),
    "Estimated and measured": partial(compared, measures=list(VARIABLES), x="condition", colour="method"),
    "Phase durations": partial(compared, measures=["cycle_s", "drive_s", "recovery_s"], x="condition", colour="group"),
}

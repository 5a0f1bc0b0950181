"""Each preset's group results, and the parts of a trial's result that they need."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from ..cohorts.cohort import Cohort
from ..cohorts.sections import compared, profiles
from ..figures.chart import Section
from ..methods.base.result import Part
from ..methods.knee import groups as knee
from ..methods.mmg_hold import groups as mmg
from ..methods.pedalling import groups as cycling
from ..methods.rowing_fatigue import groups as fatigue
from ..methods.timing import groups as timing

Finding = Callable[[Cohort, str], Section]


@dataclass(frozen=True)
class Paper:
    """A subject's report follows the measures in `followed` over time. Trials for a preset in `kin` suit it too."""

    parts: Part
    findings: Mapping[str, Finding]
    followed: tuple[str, ...]
    kin: tuple[str, ...] = ()


_MUSCLES = Part.PROFILES | Part.ONSETS | Part.BILATERAL
_TIMING: dict[str, Finding] = {
    "Timing chart": timing.activity,
    "Onsets": partial(timing.by_muscle, "onset_pct"),
    "Offsets": partial(timing.by_muscle, "offset_pct"),
    "Durations": partial(timing.by_muscle, "duration_pct"),
    "Left against right": timing.left_on_right,
    "Left-right slopes": timing.slopes,
    "Profiles": profiles,
}
_TIMED = ("onset_pct", "duration_pct", "bilateral_r")
PAPERS = {
    "rowing-timing": Paper(_MUSCLES, _TIMING, _TIMED, ("rowing-knee",)),
    "rowing-knee": Paper(
        Part.KNEE,
        {
            "Knee angle": knee.curves,
            "RMSE": knee.rmse,
            "RMSE by epoch": knee.rmse_by_epoch,
            "Estimated and measured": knee.variables,
            "Phase durations": knee.phases,
        },
        ("catch_deg", "range_deg", "rmse_deg"),
        ("rowing-timing",),
    ),
    "rowing-fatigue": Paper(
        Part.FATIGUE | Part.SYNERGIES,
        {
            "Start against end": fatigue.changes,
            "VAF curves": fatigue.vaf_curves,
            "Synergies": fatigue.synergies,
            "Time to failure": fatigue.endurance,
        },
        ("time_to_failure_s", "change_pct", "rank"),
    ),
    "cycling": Paper(
        Part.PROFILES | Part.SYNERGIES | Part.PEDALLING,
        {
            "Synergies by subgroup": cycling.synergies,
            "Forces by subgroup": cycling.forces,
            "Peak angles": cycling.peak_angles,
            "Clinical correlations": cycling.correlations,
        },
        ("rank", "work_n", "effectiveness", "variance_ratio"),
    ),
    "mmg-fatigue": Paper(
        Part.HOLD | Part.WAVELETS,
        {"Mean maps": mmg.maps, "Bands": mmg.bands, "Total and peak": mmg.totals, "End of the test": mmg.endurance},
        ("end_s", "total_rms", "peak_hz"),
    ),
    "emg-fatigue": Paper(
        Part.TRENDS,
        {"Start against end": partial(compared, measures=["median_hz", "rms"], x="muscle", colour="time", paired=True)},
        ("median_hz", "rms"),
        ("rowing-fatigue",),
    ),
    "walking": Paper(_MUSCLES | Part.SYNERGIES, _TIMING, _TIMED),
}

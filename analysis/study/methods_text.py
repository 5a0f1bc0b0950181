"""The methods of a study: the settings that most trials had, and every departure from them."""

from collections import defaultdict

from ..cohorts.cohort import Cohort
from ..methods.base.result import Part
from ..methods_text import STATISTICS, methods_text
from ..model.settings import OWN_SETTINGS
from ..model.wording import listed

_SESSIONS = {
    "all": "",
    "first": " Only each subject's first session counted.",
    "last": " Only each subject's last session counted.",
}


def study_methods(cohort: Cohort, preset: str, with_statistics: bool = True) -> list[str]:
    digests = {entry.source: entry.digest for entry in cohort.counted if entry.digest}
    if not digests:
        return []
    usual, departures = cohort.usual_settings, defaultdict(list)
    for source, digest in digests.items():
        for key, value in digest.settings.items():
            if value != getattr(usual, key):
                departures[key].append(f"{source}: {value}")
    # Each trial has a target of its own, which the paragraph must not state as if all had it.
    shared = usual.model_copy(update={key: None for key in OWN_SETTINGS if key in departures})
    parts = Part.named({name for digest in digests.values() for name in digest.parts})
    sources = sorted({digest.cycle_source for digest in digests.values()})
    text = methods_text(preset, shared, parts, sources, any(digest.has_emg for digest in digests.values()))
    if "target_rpm" in departures:
        text = text.replace("the median cadence", "each trial's target cadence")
        del departures["target_rpm"]
    paragraphs = [text] + [
        f"The setting {key} was {getattr(usual, key)}, except in {listed(own)}." for key, own in departures.items()
    ]
    flagged = " Values from channels with a quality flag were left out." * cohort.selection.without_flagged
    return paragraphs + [STATISTICS + _SESSIONS[cohort.selection.sessions] + flagged] * with_statistics

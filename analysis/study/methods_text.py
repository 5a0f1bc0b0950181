"""The methods of a study: the settings that most trials had, and every departure from them."""

from collections import Counter, defaultdict

from ..cohorts import Cohort
from ..methods import METHODS
from ..model import listed
from ..presets import AllSettings
from ..reporting.methods_text import methods_text

STATISTICS = (
    "The subject was the unit: a subject's repeated trials were averaged, and positions in the cycle were unwrapped "
    "before testing. Analyses of variance used Type III sums of squares and the Greenhouse-Geisser correction, and "
    "left out subjects with a missing cell. Their assumptions were checked with the tests of Shapiro and Wilk, Levene "
    "and Mauchly. Pairs of levels were compared with Bonferroni's and Tukey's corrections. All tests were two-sided "
    "at 0.05, and intervals are 95 %, unadjusted."
)
_SESSIONS = {
    "all": "",
    "first": " Only each subject's first session counted.",
    "last": " Only each subject's last session counted.",
}


def study_methods(cohort: Cohort, preset: str, with_statistics: bool = True) -> list[str]:
    digests = {entry.source: entry.digest for entry in cohort.counted if entry.digest}
    if not digests:
        return []
    usual, departures = cohort.usual_settings(AllSettings), defaultdict(list)
    for source, digest in digests.items():
        for key, value in digest.settings.items():
            if value != getattr(usual, key):
                departures[key].append(f"{source}: {value}")
    # Each trial has a target of its own, which the paragraph must not state as if all had it.
    shared = usual.model_copy(update={key: None for key in usual.scoped("trial") if key in departures})
    given = [method for method in METHODS if any(method.name in digest.methods for digest in digests.values())]
    sources = sorted({digest.cycle_source for digest in digests.values()})
    text = methods_text(preset, shared, given, sources, has_emg=any(digest.has_emg for digest in digests.values()))
    if "target_rpm" in departures:
        text = text.replace("the median cadence", "each trial's target cadence")
        del departures["target_rpm"]
    stated = Counter(sentence for digest in digests.values() for sentence in digest.electrodes)
    electrodes = [
        sentence if count == len(digests) else f"{sentence[:-1]} (in {count} of {len(digests)} trials)."
        for sentence, count in stated.items()
    ]
    paragraphs = [" ".join((*electrodes, text))] + [
        f"The setting {key} was {getattr(usual, key)}, except in {listed(own)}." for key, own in departures.items()
    ]
    flagged = " Values from channels with a quality flag were left out." if cohort.selection.without_flagged else ""
    return [*paragraphs, STATISTICS + _SESSIONS[cohort.selection.sessions] + flagged] if with_statistics else paragraphs

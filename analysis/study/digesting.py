"""From each trial's result to its digest, and from the digests to a cohort."""

from collections.abc import Sequence

from ..cohorts import Cohort, Digest, Entry, Selection
from ..methods import METHODS, outcomes_of
from ..methods.base import Notebook, Result
from ..methods.knee import settings_as_used
from ..methods.knee.outdated import OUTDATED_FLAG, is_outdated
from ..methods.quality.verdict import verdict
from ..model import Array, ChangeSettings
from ..model.electrodes import electrode_sentences


def digest_of(result: Result) -> tuple[Digest, dict[str, Array]]:
    notebook = Notebook(result)
    for method, outcome in outcomes_of(result):
        if method.note:
            method.note(result, outcome, notebook)
    cycles, reasons = result.cycles, [cycle.reason for cycle in result.cycles.cycles if not cycle.used]
    is_good, why = verdict(result, result.trial.tags.get("needed_cycles"))
    if is_outdated(result):
        is_good, why = False, f"{OUTDATED_FLAG}; {why}"
    digest = Digest(
        simulated=result.trial.simulated,
        settings=settings_as_used(result).model_dump(mode="json"),
        corrections=[str(each) for each in result.corrections if not isinstance(each, ChangeSettings)],
        warnings=list(result.warnings),
        methods=[method.name for method, _ in outcomes_of(result)],
        has_emg=bool(result.envelopes),
        cycle_source=cycles.source.kind.value if cycles.source else "",
        used_cycles=len(cycles.used),
        unused_cycles={reason: reasons.count(reason) for reason in reasons},
        excluded_channels=sorted(result.excluded),
        is_good=is_good,
        verdict=why,
        readings=notebook.readings,
        electrodes=electrode_sentences(result.trial),
    )
    return digest, notebook.arrays


def cohort_of(entries: Sequence[Entry], selection: Selection | None = None) -> Cohort:
    measures = {key: measure for method in METHODS for key, measure in method.measures.items()}
    return Cohort(entries, measures, selection or Selection())

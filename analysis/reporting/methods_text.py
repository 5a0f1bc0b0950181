"""A methods paragraph, written from the settings that an analysis really used."""

from collections.abc import Collection, Sequence

from ...resources import VERSION
from ..methods.base import AnyMethod
from ..methods.cycles.methods_text import cycles_sentence
from ..model import Settings
from ..presets import load_preset

_SCALES = {
    "peak": "its highest value in the used cycles",
    "cycle_peak": "the median of its cycles' peaks",
    "maximal_contraction": "its highest half second in a maximal contraction",
    "reference_trial": "the median of its cycles' peaks in a reference trial",
}


def methods_text(
    preset: str, s: Settings, methods: Sequence[AnyMethod], sources: Collection[str], has_emg: bool
) -> str:
    """`methods` are those that gave a result, and `sources` the kinds of channel that cycles came from."""
    sentences = [
        f"Signals were analysed with ergomyo {VERSION}, starting from the preset '{load_preset(preset).title}'."
    ]
    own = [method.sentence(s) for method in methods if method.sentence]
    # Two methods that share a step both state it.
    own = [text for index, text in enumerate(own) if not any(text in earlier for earlier in own[:index])]
    if has_emg and (any(method.emg != "unused" for method in methods) or not own):
        sentences += _emg(s, with_envelopes=any(method.emg == "envelopes" for method in methods))
    return " ".join((*sentences, *(cycles_sentence(s, source) for source in sources if source), *own))


def _emg(s: Settings, with_envelopes: bool) -> list[str]:
    band = f"high-pass filtered at {s.band_low_hz:g} Hz"
    if s.band_high_hz is not None:
        band = f"band-pass filtered at {s.band_low_hz:g}-{s.band_high_hz:g} Hz"
    notch = ""
    if s.notch_hz is not None:
        notch = f", with a stop band of ±2 Hz at {s.notch_hz:g} Hz"
        notch += f" and its multiples up to {s.notch_harmonics * s.notch_hz:g} Hz" if s.notch_harmonics > 1 else ""
    sentences = [f"Stimulus artefacts, where found, were blanked for {s.blank_ms:g} ms."] if s.stimuli else []
    sentences += ["Heartbeats, where found, were removed by subtracting their template."] if s.ecg == "remove" else []
    sentences.append(f"EMG was {band} (Butterworth, order {s.band_order}, run forward and backward){notch}.")
    if with_envelopes:
        sentences.append(
            f"Envelopes were the rectified EMG, low-passed at {s.envelope_hz:g} Hz (order {s.envelope_order})."
        )
        sentences += [f"Each was divided by {_SCALES[s.normalise]}."] if s.normalise in _SCALES else ()
    return sentences

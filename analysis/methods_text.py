"""A methods paragraph, written from the settings that an analysis really used."""

from collections.abc import Collection

from ..resources import VERSION, read_table
from .methods.base.result import Part
from .model.settings import Settings

_SOURCES = {
    "handle_position": "Strokes ran from one minimum of the handle's position (the catch) to the next",
    "seat_position": "Strokes ran from one minimum of the seat's position (the catch) to the next",
    "drive_time": "Strokes came from the monitor's stroke data, which is good to about 0.1 s",
    "trigger": "Cycles ran from one event to the next",
}
_SCALES = {
    "peak": "its highest value in the used cycles",
    "cycle_peak": "the median of its cycles' peaks",
    "maximal_contraction": "its highest half second in a maximal contraction",
    "reference_trial": "the median of its cycles' peaks in a reference trial",
}
STATISTICS = (
    "The subject was the unit: a subject's repeated trials were averaged, and positions in the cycle were unwrapped "
    "before testing. Analyses of variance used Type III sums of squares and the Greenhouse-Geisser correction, and "
    "left out subjects with a missing cell. Their assumptions were checked with the tests of Shapiro and Wilk, Levene "
    "and Mauchly. Pairs of levels were compared with Bonferroni's and Tukey's corrections. All tests were two-sided "
    "at 0.05, and intervals are 95 %, unadjusted."
)


def methods_text(preset: str, s: Settings, parts: Part, sources: Collection[str], has_emg: bool) -> str:
    """`parts` are those that gave a result, and `sources` the kinds of channel that cycles came from."""
    title = read_table(f"presets/{preset}")["title"]
    sentences = [f"Signals were analysed with ergomyo {VERSION}, starting from the preset '{title}'."]
    sentences += _emg(s, parts) if has_emg and parts != Part.KNEE else ()
    sentences += [_cycles(s, source) for source in sources if source]
    sentences += [describe(s) for part, describe in _PARTS.items() if part & parts]
    return " ".join(sentences)


def _emg(s: Settings, parts: Part) -> list[str]:
    band = f"high-pass filtered at {s.band_low_hz:g} Hz"
    if s.band_high_hz is not None:
        band = f"band-pass filtered at {s.band_low_hz:g}-{s.band_high_hz:g} Hz"
    notch = ""
    if s.notch_hz is not None:
        notch = f", with a stop band of ±2 Hz at {s.notch_hz:g} Hz"
        notch += f" and its multiples up to {s.notch_harmonics * s.notch_hz:g} Hz" * (s.notch_harmonics > 1)
    sentences = [f"Stimulus artefacts were blanked for {s.blank_ms:g} ms."] * bool(s.stimuli)
    sentences.append(f"EMG was {band} (Butterworth, order {s.band_order}, run forward and backward){notch}.")
    if parts & (Part.PROFILES | Part.ONSETS | Part.FATIGUE | Part.SYNERGIES):
        sentences.append(
            f"Envelopes were the rectified EMG, low-passed at {s.envelope_hz:g} Hz (order {s.envelope_order})."
        )
        sentences += [f"Each was divided by {_SCALES[s.normalise]}."] if s.normalise != "off" else ()
    return sentences


def _cycles(s: Settings, source: str) -> str:
    if source == "crank_angle":
        target = "the median cadence" if s.target_rpm is None else f"{s.target_rpm:g} rpm"
        return (
            f"A cycle was one turn of the right crank, on {s.cycle_points} points, with the left side shifted by 180°; "
            f"up to {s.most_turns} turns within {s.cadence_tolerance_rpm:g} rpm of {target} were used."
        )
    return (
        f"{_SOURCES[source]}, and were resampled to {s.cycle_points} points{', half for each phase' * s.split_phases}."
    )


def _onsets(s: Settings) -> str:
    above = f"the mean at rest plus {s.onset_sd:g} SD"
    rule = {
        "mean_plus_sd": f"its envelope exceeded {above}",
        "sd_only": f"its envelope exceeded {s.onset_sd:g} times the SD at rest",
        "percent_of_peak": f"its envelope exceeded {s.onset_peak_pct:g} % of the median peak",
        "teager_kaiser": f"the root of its Teager-Kaiser energy, low-passed at {s.teager_hz:g} Hz, exceeded {above}",
    }[s.onset_rule]
    rest = "a trial's baseline, or else its quietest stretches" if s.rest_end_s is None else "within the trial"
    rest = f"Rest was {rest}. " * (s.onset_rule != "percent_of_peak")
    return (
        f"{rest}A muscle was active while {rule} for at least {1000 * s.shortest_burst_s:g} ms. Onset and offset "
        "were the first and last crossing of a cycle, averaged as circular quantities, and duration the sum of active "
        "intervals."
    )


def _synergies(s: Settings) -> str:
    data = "the mean profiles, each over its maximum" if s.synergy_input == "mean_profile" else "all cycles end to end"
    solver = (
        "multiplicative updates" if s.synergy_solver == "multiplicative" else "hierarchical alternating least squares"
    )
    rule = f"the least that accounted for over {s.synergy_vaf_pct:g} % of the uncentred variance (VAF)"
    if s.synergy_rule == "slope":
        rule = f"that past which the VAF rose by under {s.synergy_slope_pct:g} % of its rise for shuffled data"
    return (
        f"Synergies were found in {data} by non-negative matrix factorisation ({solver}, best of {s.synergy_starts} "
        f"starts, seed {s.seed}). Their number was {f'fixed at {s.synergy_rank}' if s.synergy_rank else rule}."
    )


_PARTS = {
    Part.ONSETS: _onsets,
    Part.BILATERAL: lambda s: (
        "Sides were compared by Pearson's r and the slope of left on right, between their mean envelopes from onset "
        "to offset on 100 points, each over its own maximum."
    ),
    Part.KNEE: lambda s: (
        "The knee angle was estimated from the seat's position, the leg's lengths and the machine's geometry (Vieira "
        f"et al. 2018). Extension ended, and flexion began, {s.knee_event_pct:g} % of the range "
        "from the straightest angle."
    ),
    Part.FATIGUE: lambda s: (
        f"The task failed when power stayed {s.failure_drop_pct:g} % low for over {s.failure_hold_s:g} s, or with the "
        f"last stroke. Up to {s.fatigue_strokes} strokes at {s.fatigue_start_pct:g} % of that time were "
        f"compared with as many at {s.fatigue_end_pct:g} %, by RMS and by "
        "the maximum and lag of the circular cross-correlation."
    ),
    Part.SYNERGIES: _synergies,
    Part.PEDALLING: lambda s: (
        f"Pedal forces were low-passed at {s.force_hz:g} Hz (order {s.force_order}), and where a trial had a passive "
        f"phase the mean of up to {s.passive_turns} of its turns was subtracted."
    ),
    Part.HOLD: lambda s: (
        f"MMG was band-pass filtered at {s.mmg_low_hz:g}-{s.mmg_high_hz:g} Hz (order {s.mmg_order}). The test ended "
        f"when flexion stayed above {s.knee_limit_deg:g}° for {s.knee_hold_s:g} s. Segments lasted {s.segment_s:g} s; "
        + ("the first began once the knee had settled" if s.initial_start_s is None else "the first was placed by hand")
        + ", and the last "
        + (f"ended {s.final_margin_s:g} s before the end." if s.final_start_s is None else "was placed by hand.")
    ),
    Part.WAVELETS: lambda s: (
        f"Band RMS came from 11 wavelets (von Tscharner 2000), at scale {s.emg_wavelet_scale:g} for EMG and "
        f"{s.mmg_wavelet_scale:g} for MMG."
    ),
    Part.TRENDS: lambda s: (
        "RMS and the median frequency of Welch's spectrum were taken for each cycle, or without cycles every "
        f"{s.trend_window_s:g} s; start and end are those of a least-squares line."
    ),
}

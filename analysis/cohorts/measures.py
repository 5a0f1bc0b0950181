"""The numbers that a trial gives to a study. Their keys are public: add, never rename."""

from dataclasses import dataclass

from ..model.units import shown_unit


@dataclass(frozen=True)
class Measure:
    """One with a `period` is a position in the cycle. Without a `unit`, each reading brings its channel's."""

    title: str
    unit: str | None = ""
    period: float | None = None

    def heading(self, own_unit: str = "") -> str:
        unit = shown_unit(own_unit) if self.unit is None else self.unit
        return f"{self.title} ({unit})" if unit else self.title


MEASURES = {
    "cycle_s": Measure("Cycle", "s"),
    "drive_s": Measure("Drive", "s"),
    "recovery_s": Measure("Recovery", "s"),
    "onset_pct": Measure("Onset", "% of cycle", 100),
    "offset_pct": Measure("Offset", "% of cycle", 100),
    "duration_pct": Measure("Duration", "% of cycle"),
    "peak_pct": Measure("Peak", "% of cycle", 100),
    "variance_ratio": Measure("Variance ratio"),
    "bilateral_r": Measure("Left-right r"),
    "bilateral_slope": Measure("Left-right slope"),
    "catch_deg": Measure("Knee at the catch", "°"),
    "range_deg": Measure("Range of motion", "°"),
    "extension_end_pct": Measure("End of extension", "% of cycle", 100),
    "flexion_onset_pct": Measure("Onset of flexion", "% of cycle", 100),
    "rmse_deg": Measure("Knee RMSE", "°"),
    "epoch_rmse_deg": Measure("Epoch RMSE", "°"),
    "time_to_failure_s": Measure("Time to failure", "s"),
    "change_pct": Measure("Change", "%"),
    "r_max": Measure("r max"),
    "lag_pct": Measure("Lag", "% of cycle", 100),
    "fano": Measure("Fano factor"),
    "rank": Measure("Synergies"),
    "vaf_pct": Measure("VAF", "%"),
    "rebuilt_vaf_pct": Measure("Reconstruction VAF", "%"),
    "synergy_peak_deg": Measure("Synergy peak", "°", 360),
    "shape_symmetry": Measure("Shape symmetry"),
    "area_symmetry": Measure("Area symmetry"),
    "work_n": Measure("Work", "N"),
    "effectiveness": Measure("Effectiveness"),
    "force_peak_deg": Measure("Force peak", "°", 360),
    "end_s": Measure("End of the test", "s"),
    "band_rms": Measure("Band RMS", None),
    "total_rms": Measure("Total RMS", None),
    "peak_hz": Measure("Peak band", "Hz"),
    "median_hz": Measure("Median frequency", "Hz"),
    "rms": Measure("RMS", None),
}

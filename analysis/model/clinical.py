"""A subject's clinical and gait record (the fields of Ambrosini et al. 2016)."""

from typing import Literal

from pydantic import Field

from .settings import FormModel


class Clinical(FormModel):
    group: str = Field(default="", title="Group", description="For example: control")
    dominant_side: Literal["unknown", "left", "right"] = Field(default="unknown", title="Dominant side")
    paretic_side: Literal["neither", "left", "right"] = Field(default="neither", title="Paretic side")
    stroke_type: Literal["not_applicable", "ischaemic", "haemorrhagic"] = Field(
        default="not_applicable", title="Type of stroke"
    )
    days_since_stroke: int | None = Field(default=None, title="Days since stroke", ge=0, le=40_000)
    motricity_index: float | None = Field(default=None, title="Motricity Index (0-100)", ge=0, le=100)
    gait_speed_m_s: float | None = Field(default=None, title="Gait speed (m/s)", ge=0, le=4)
    stance_affected_pct: float | None = Field(default=None, title="Stance, affected leg (%)", ge=20, le=100)
    stance_unaffected_pct: float | None = Field(default=None, title="Stance, other leg (%)", ge=20, le=100)
    double_support_pct: float | None = Field(default=None, title="Double support (%)", ge=0, le=100)

    @property
    def stance_ratio(self) -> float | None:
        if self.stance_affected_pct is None or self.stance_unaffected_pct is None:
            return None
        return self.stance_affected_pct / self.stance_unaffected_pct

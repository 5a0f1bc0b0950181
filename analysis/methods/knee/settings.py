"""How the knee angle is estimated, as settings and as a sentence."""

from typing import Literal, Self

from pydantic import model_validator

from ...model import InputError, Settings
from ...model.settings import moment, setting
from .poses import check_poses, parse_poses


class KneeSettings(Settings):
    """Poses are those of one subject on one seat, so no other trial takes them over."""

    knee_model: Literal["auto", "poses", "machine"] = setting("auto", "Geometry from", "Knee")
    knee_poses: str = setting("", "Poses", "Knee", scope="trial", description="seat (m):angle (°); …", max_length=2000)
    knee_delta_m: float = setting(0.01, "Length uncertainty (m)", "Knee", gt=0, le=0.05)
    knee_event_pct: float = setting(10.0, "Flexion at (% of range)", "Knee", gt=0, lt=100)
    straight_start_s: float | None = moment("Straight leg from (s)", "Knee", below="straight_end_s")
    straight_end_s: float | None = moment("Straight leg to (s)", "Knee")
    straight_deg: float = setting(180.0, "Knee when held (°)", "Knee", ge=120, le=180)

    @model_validator(mode="after")
    def _poses_could_be_a_legs(self) -> Self:
        try:
            if self.knee_poses.strip():
                check_poses(parse_poses(self.knee_poses))
        except InputError as error:
            raise ValueError(f"The setting knee_poses cannot be used. {error}") from None
        return self


def sentence(settings: Settings) -> str:
    s = settings.of(KneeSettings)
    basis = "the seat's position, the leg's lengths and the machine's geometry (Vieira et al. 2018)"
    if s.knee_model == "poses" or (s.knee_model == "auto" and s.knee_poses):
        basis = (
            "the seat's position and the lengths of shank and thigh (after Vieira et al. 2018), with the ankle's place "
            "fitted by least squares to knee angles that were read in at least three held poses"
        )
    return (
        f"The knee angle was estimated from {basis}. Extension ended, and flexion began, {s.knee_event_pct:g} % of "
        "the range from the straightest angle."
    )

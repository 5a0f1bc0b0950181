"""The three-pose calibration, which is not in the paper.

The ankle is taken as fixed and the hip as moving with the seat, so that h² = (seat - a)² + b². Fitting a and b to
the poses' angles replaces the machine's geometry and every measurement but shank and thigh.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...model import MEASUREMENTS, Array, InputError
from .model import Leg
from .poses import INNER_ANGLE, KneePose, check_poses

READING_ERROR_DEG = 2.0
"""Of a hand goniometer."""
LOOSE_RESIDUAL_DEG = 3.0
"""With three poses, that reading error leaves more than this once in a hundred times."""
MOST_RESIDUAL_DEG = 8.0
"""A real rower whose heels lift leaves up to about 7°, and is better served by a flagged angle than by none."""
STRAIGHT_DEG = 170.0
MOST_BEYOND = 0.25
"""How far the seat may go past the poses, as a share of their span."""
LENGTHS = ("shank_m", "thigh_m")

_SKETCHED_ANKLE_X_M, _SKETCHED_SEAT_Z_M, _SKETCHED_HIP_Z_M = -0.25, 0.08, 0.12


@dataclass(frozen=True, eq=False, kw_only=True)
class PosedLeg(Leg):
    """`a_m` is the ankle's place along the rail, in the seat's terms, and `b_m` its distance from the hip's path.

    The rest of the geometry is a sketch around those two, for drawing.
    """

    poses: tuple[KneePose, ...]
    a_m: float
    b_m: float

    @cached_property
    def residuals_deg(self) -> Array:
        """The fitted angle less the reading, for each pose."""
        seats, angles = np.array(self.poses).T
        return self.knee_deg(seats)[0] - angles

    @property
    def residual_deg(self) -> float:
        return float(np.sqrt(np.mean(self.residuals_deg**2)))

    @property
    def summary(self) -> str:
        return (
            f"{len(self.poses)} poses fit with a residual of {self.residual_deg:.1f}°. They put the ankle at "
            f"{1000 * self.a_m:.0f} mm along the rail, {1000 * self.b_m:.0f} mm from the hip's path. "
            f"The leg is straight with the seat at {1000 * float(self.seat_m(np.array(180.0))):.0f} mm."
        )

    @property
    def loose_note(self) -> str:
        if self.residual_deg <= LOOSE_RESIDUAL_DEG:
            return ""
        return (
            f"The knee poses fit loosely: the residual is {self.residual_deg:.1f}°, over {LOOSE_RESIDUAL_DEG:g}°. "
            "Read them again with the heels down, and check shank and thigh."
        )

    @property
    def straight_note(self) -> str:
        if (straightest := max(self.poses, key=lambda pose: pose.knee_deg)).knee_deg <= STRAIGHT_DEG:
            return ""
        return (
            f"The knee pose of {straightest} is at a straight leg, where the seat says little about the angle. "
            "Take it at about 160°."
        )

    @cached_property
    def span_m(self) -> tuple[float, float]:
        return min(self.poses).seat_m, max(self.poses).seat_m

    def is_beyond(self, seat_m: float) -> bool:
        """Whether the seat is so far outside the poses that they say little about it."""
        first, last = self.span_m
        return max(first - seat_m, seat_m - last) > MOST_BEYOND * (last - first)

    def _first_order_error(self, knee_deg: Array, delta_m: float) -> Array:
        """The readings' error, carried through the fit, with `delta_m` for an ankle and a hip that do not keep still.

        The errors of shank and thigh are left out, because the fit takes up most of them.
        """
        slopes = self._slopes(knee_deg)
        of_fit = np.sum(slopes @ self._covariance * slopes, axis=-1)
        of_movement = 2 * self.ankle_to_hip_m(knee_deg) * delta_m * slopes[..., 1]
        return np.sqrt(of_fit + of_movement**2)

    @cached_property
    def _covariance(self) -> Array:
        """Of a and b²."""
        count = len(self.poses)
        reading_deg = max(READING_ERROR_DEG, self.residual_deg * np.sqrt(count / (count - 2)))
        slopes = self._slopes(np.minimum(np.array(self.poses)[:, 1], STRAIGHT_DEG))
        return np.radians(reading_deg) ** 2 * np.linalg.pinv(slopes.T @ slopes)

    def _slopes(self, knee_deg: Array) -> Array:
        """(…, 2): the angle's change in radians with a and with b²."""
        per_square = 1 / (2 * self.shank_m * self.thigh_m * np.maximum(np.sin(np.radians(knee_deg)), 1e-6))
        return np.stack((-2 * (self.seat_m(knee_deg) - self.a_m) * per_square, per_square), axis=-1)


def fit_poses(poses: Sequence[KneePose], measurements: Mapping[str, float]) -> PosedLeg:
    """Raises InputError, with the likeliest cause, for poses that do not suit this leg."""
    check_poses(poses)
    if missing := [MEASUREMENTS[key].title for key in LENGTHS if key not in measurements]:
        keys = " and ".join(LENGTHS)
        raise InputError(f"Beside its poses, the knee model still needs: {', '.join(missing)}. Give {keys}.")
    shank_m, thigh_m = (measurements[key] for key in LENGTHS)
    leg = _fitted(tuple(poses), shank_m, thigh_m)
    if leg.residual_deg > MOST_RESIDUAL_DEG or _is_falling(poses):
        raise InputError(_misfit(leg))
    return leg


def _is_falling(poses: Sequence[KneePose]) -> bool:
    return min(poses).knee_deg > max(poses).knee_deg


def _misfit(leg: PosedLeg) -> str:
    """Flexion and an inverted seat both make the angle fall with the seat, but bend the curve opposite ways."""

    def residual_deg(slip: tuple[bool, bool]) -> float:
        inverted, flexion = slip
        poses = tuple(KneePose(-x if inverted else x, 180 - angle if flexion else angle) for x, angle in leg.poses)
        return _fitted(poses, leg.shank_m, leg.thigh_m).residual_deg

    invert = "Invert the seat channel, so that it rises in the drive, and take the seat positions again."
    slips = {
        (False, True): f"The knee poses look like flexion: their angle falls as the seat goes back. {INNER_ANGLE}",
        (True, False): f"The knee poses belong to an inverted seat: it falls as the leg straightens. {invert}",
        (True, True): f"The knee poses look like flexion, on an inverted seat. {INNER_ANGLE} {invert}",
    }
    if _is_falling(leg.poses):
        likelier, other = sorted(((False, True), (True, False)), key=residual_deg)
        if residual_deg(likelier) <= MOST_RESIDUAL_DEG < residual_deg(other):
            return slips[likelier]
        return (
            "In the knee poses the angle falls as the seat goes back. If they are flexion, give 180° less each. "
            "If the seat channel is inverted, invert it and take the seat positions again."
        )
    if min(leg.poses).knee_deg < 30 and residual_deg((True, True)) <= LOOSE_RESIDUAL_DEG:
        return slips[True, True]
    return (
        f"The knee poses do not fit a shank of {1000 * leg.shank_m:.0f} and a thigh of {1000 * leg.thigh_m:.0f} mm: "
        f"the residual is {leg.residual_deg:.1f}°, over {MOST_RESIDUAL_DEG:g}°. Read them again with the heels down, "
        "and check both lengths and the seat's calibration."
    )


@lru_cache(maxsize=32)
def _fitted(poses: tuple[KneePose, ...], shank_m: float, thigh_m: float) -> PosedLeg:
    a_m, b_m = _least_squares(poses, shank_m, thigh_m)
    ankle = np.array([_SKETCHED_ANKLE_X_M, 0, _SKETCHED_HIP_Z_M - b_m])
    rear = ankle + np.array([0.02, 0, -0.11])
    return PosedLeg(
        shank_m,
        thigh_m,
        ankle,
        hip_y_m=0.0,
        hip_z_m=_SKETCHED_HIP_Z_M,
        seat_height_m=_SKETCHED_SEAT_Z_M,
        plate_rear=rear,
        plate_front=rear + np.array([-0.22, 0, 0.2]),
        origin_m=a_m - _SKETCHED_ANKLE_X_M,
        poses=poses,
        a_m=a_m,
        b_m=b_m,
    )


def _least_squares(poses: Sequence[KneePose], shank_m: float, thigh_m: float) -> tuple[float, float]:
    """a and b, by a grid that closes in on the least squared error of the angles.

    The angle's slope has no bound at a straight leg, which throws a gradient method, and the live view cannot wait
    for scipy to load. The grid is over b² and the angle at the rearmost pose: those two are nearly independent,
    and keep every pose within the leg's reach.
    """
    seats, angles = np.array(poses).T
    squares, product = shank_m**2 + thigh_m**2, 2 * shank_m * thigh_m
    limits = np.array([[0, np.pi], [0, (shank_m + thigh_m) ** 2]])
    ranges, points = limits, 41
    for _ in range(12):
        grid = np.meshgrid(*(np.linspace(low, high, points) for low, high in ranges))
        rearmost, b_squared = (each.reshape(-1, 1) for each in grid)
        a = seats.max() - np.sqrt(np.maximum(squares - product * np.cos(rearmost) - b_squared, 0))
        fitted = np.arccos(np.clip((squares - (seats - a) ** 2 - b_squared) / product, -1, 1))
        # The hip is behind the ankle in every pose.
        errors = np.where(a[:, 0] < seats.min(), np.sum((fitted - np.radians(angles)) ** 2, axis=1), np.inf)
        best = np.argmin(errors)
        centre, half = np.array([rearmost[best], b_squared[best]]), np.diff(ranges) / 6
        ranges = np.clip(centre + half * (-1, 1), limits[:, :1], limits[:, 1:])
    return float(a[best, 0]), float(np.sqrt(b_squared[best, 0]))

"""Tables of the knee angle."""

from collections.abc import Sequence

from ...figures import FLAGS, Column, Table
from ..base import Result
from .compute import Knees
from .estimate import VARIABLES, KneeStroke, mean_sd
from .pose_fit import PosedLeg


def _strokes(strokes: Sequence[KneeStroke], flags: str) -> Table:
    variables = (Column(key, title) for key, title in VARIABLES.items())
    columns = (Column("cycle", "Cycle"), *variables, Column("held_samples", "Samples at the limit"), FLAGS)
    if not strokes:
        return Table(columns, ())
    means, sds = zip(*(mean_sd(strokes, key) for key in VARIABLES), strict=True)
    rows = ((s.cycle + 1, *(getattr(s, key) for key in VARIABLES), s.held_samples, flags) for s in strokes)
    return Table(columns, (("mean", *means, None, flags), ("SD", *sds, None, flags), *rows))


def estimated(result: Result, knees: Knees) -> Table:
    return _strokes(knees.estimated.strokes, knees.flag_text(result))


def measured(result: Result, knees: Knees) -> Table:
    found = knees.measured
    return _strokes(found.strokes, result.flag_text(found.channel)) if found else _strokes((), "")


def errors(result: Result, knees: Knees) -> Table:
    if (found := knees.measured) is None:
        return Table((), ())
    rmse, bias = Column("rmse_deg", "RMSE (°)", ".2f"), Column("bias_deg", "Mean error (°)", ".2f")
    flags = knees.named_flags(result, found.channel)
    epochs = ((f"{10 * n}-{10 * n + 10} %", float(own), None, flags) for n, own in enumerate(found.epoch_rmse_deg))
    whole = ("whole", found.rmse_deg, found.bias_deg, flags)
    return Table((Column("epoch", "Part of the cycle"), rmse, bias, FLAGS), (whole, *epochs))


def poses(result: Result, knees: Knees) -> Table:
    if not isinstance(leg := knees.estimated.leg, PosedLeg):
        return Table((), ())
    return Table.keyed(
        {
            Column("seat_m", "Seat (m)", ".3f"): pose.seat_m,
            Column("knee_deg", "Read (°)"): pose.knee_deg,
            Column("fitted_deg", "Fitted (°)"): pose.knee_deg + residual_deg,
            Column("residual_deg", "Residual (°)", "z.1f"): residual_deg,
            FLAGS: knees.flag_text(result),
        }
        for pose, residual_deg in zip(leg.poses, leg.residuals_deg.tolist(), strict=True)
    )

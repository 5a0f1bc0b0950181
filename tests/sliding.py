"""A small file of rowing sensors to replay."""

import numpy as np

TIMES_S = np.arange(1000) / 100
STROKES = (1 - np.cos(2 * np.pi * TIMES_S / 2.5)) / 2


def sliding_seat(folder, others=None):
    """Ten seconds of a seat that travels 0.5 m. `others` are further columns, by their labels."""
    columns = {"time (s)": TIMES_S, "Seat (m)": 0.5 * STROKES, **(others or {})}
    path = folder / "sliding.csv"
    np.savetxt(path, np.column_stack(list(columns.values())), "%.6g", ",", header=",".join(columns), comments="")
    return path

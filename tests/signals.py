"""Test signals and plain reference calculations. Nothing here imports the code under test."""

import numpy as np
from scipy import signal
from scipy.optimize import linear_sum_assignment

RATE = 2000
PERIOD = 2.5
FINISH = 0.4
BODY = {
    "shank_m": 0.429,
    "thigh_m": 0.412,
    "ankle_height_m": 0.07,
    "heel_to_ankle_m": 0.06,
    "iliac_spines_m": 0.24,
    "foot_hole": 3,
}
PLANTED = {
    "BF_L": [(0.10, 0.30)],
    "VL_L": [(-0.10, 0.25)],  # spans the catch
    "VL_R": [(-0.08, 0.27)],
    "RF_L": [(-0.05, 0.55)],  # spans the catch and the finish
    "GM_L": [(0.30, 0.55)],  # spans the finish
    "TA_L": [(0.55, 0.85)],
    "ST_L": [(0.55, 0.68), (1.05, 1.20)],  # two bursts
}


def write_csv(path, columns):
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.9g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return path


def swing(phase):
    """0 at the catch and 1 at the finish."""
    return (1 - np.cos(np.pi * np.interp(phase % 1, (0, FINISH, 1), (0, 1, 0)))) / 2


def planted_rowing(seed=0, strokes=10):
    """6 s of rest at the finish, a recovery, then `strokes` strokes and a last drive. Returns columns, catches."""
    rng = np.random.default_rng(seed)
    first_catch = 6 + (1 - FINISH) * PERIOD
    times = np.arange(round((first_catch + (strokes + 0.7) * PERIOD) * RATE)) / RATE
    phase = np.maximum((times - first_catch) / PERIOD, FINISH - 1)
    columns = {"Time (s)": times, "Handle (m)": 0.1 + 1.3 * swing(phase), "Seat (m)": 0.05 + 0.48 * swing(phase)}
    for name, bursts in PLANTED.items():
        since = [(phase - on) % 1 for on, _ in bursts]
        whole = [(run < off - on) & (phase - run > FINISH - 0.9) for run, (on, off) in zip(since, bursts, strict=True)]
        active = np.any(whole, axis=0)
        columns[f"{name} (uV)"] = rng.normal(0, 1, len(times)) * np.where(active, 60, 5)
    return columns, first_catch + PERIOD * np.arange(strokes + 1)


def plain_envelope(emg):
    band = signal.butter(2, (20, 400), "bandpass", fs=RATE, output="sos")
    return signal.sosfiltfilt(signal.butter(2, 5, fs=RATE, output="sos"), np.abs(signal.sosfiltfilt(band, emg)))


def plain_timing(emg, catches):
    """Onset, offset and duration in % from the catch, sample by sample, with 0-5 s as rest.

    Onset and offset are those of a stroke's longest burst, and the duration that of all.
    """
    envelope = plain_envelope(emg)
    rest = envelope[RATE // 2 : 9 * RATE // 2]
    edges = np.diff(np.r_[0, envelope > rest.mean() + 5 * rest.std(), 0])
    bursts = np.c_[np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)] / RATE
    bursts = bursts[bursts[:, 1] - bursts[:, 0] >= 0.05]
    rows = []
    for catch in catches[:-2]:
        finish = catch + FINISH * PERIOD
        own = bursts[(bursts[:, 0] >= finish) & (bursts[:, 0] < finish + PERIOD)]
        main = own[np.argmax(own[:, 1] - own[:, 0])]
        rows.append((main[0] - catch, main[1] - catch, np.sum(own[:, 1] - own[:, 0])))
    return 100 * np.mean(rows, axis=0) / PERIOD


def plain_nmf(data, rank, iterations=2000, starts=5):
    """Lee and Seung's updates as they are printed. Returns the best weights and their VAF."""
    rng, fits = np.random.default_rng(7), []
    for _ in range(starts):
        w, c = rng.random((len(data), rank)), rng.random((rank, data.shape[1]))
        for _ in range(iterations):
            c *= (w.T @ data) / (w.T @ w @ c + 1e-12)
            w *= (data @ c.T) / (w @ (c @ c.T) + 1e-12)
        fits.append((w, 1 - np.sum((data - w @ c) ** 2) / np.sum(data**2)))
    return max(fits, key=lambda fit: fit[1])


def matched_r(ours, theirs):
    """Pearson r of each synergy (a row) with its partner."""
    r = np.corrcoef(ours, theirs)[: len(ours), len(ours) :]
    return r[linear_sum_assignment(r, maximize=True)]


def apart(a_pct, b_pct):
    return abs((a_pct - b_pct + 50) % 100 - 50)


def video_leg(path):
    """From the pose file alone: its times and three-point knee angle, the seat's calibration and the measurements.

    Pixels become metres by taking the shank as 0.43 m. The foot plate is put where the ankle then lies
    at its median place, and the hip at its median height.
    """
    table = np.genfromtxt(path, delimiter=",", skip_header=1)
    hip, knee, ankle = table[:, 3:5], table[:, 5:7], table[:, 7:9]
    thigh, shank = hip - knee, ankle - knee
    lengths = [np.linalg.norm(segment, axis=1) for segment in (thigh, shank)]
    three_point = np.degrees(np.arccos(np.sum(thigh * shank, axis=1) / lengths[0] / lengths[1]))
    metres = 0.43 / np.median(lengths[1])
    front_px = hip[:, 0].max()
    ankle_x = (front_px - np.median(ankle[:, 0])) * metres
    ankle_z = 0.12 - (np.median(ankle[:, 1]) - np.median(hip[:, 1])) * metres
    # On a 45° plate, equal ankle height and heel distance put the ankle straight above R.
    rear_z = ankle_z - 0.06 * np.sqrt(2)
    body = {**BODY, "shank_m": 0.43, "thigh_m": np.median(lengths[0]) * metres, "ankle_height_m": 0.06}
    body |= {"iliac_spines_m": 0.2, "foot_hole": 1, "front_x_m": ankle_x - 0.2, "front_z_m": rear_z + 0.2}
    for point in ("rear", "medial", "lateral"):
        body |= {f"{point}_x_m": ankle_x, f"{point}_z_m": rear_z}
    return table[:, 0], three_point, (metres, front_px * metres), {key: float(value) for key, value in body.items()}


def muscle(result, name):
    return next(each for each in result["muscles"] if each["channel"] == name)

"""EMG with known bursts and a known spectrum, and the scoring of found bursts. Nothing here imports the product."""

import numpy as np
from scipy import signal

from tests.signals import write_csv


def muscle_noise(rng, count, rate_hz, band_hz=(40, 160)):
    """Of unit RMS."""
    sos = signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
    values = signal.sosfilt(sos, rng.normal(size=count))
    return values / values.std()


def bursting(rng, rate_hz, gains, rise_s=0.02, seconds=20):
    """Bursts at random times over noise of RMS 1, their RMS being `gains` in turn. Also their onsets and offsets."""
    times_s, at_s, bursts = np.arange(seconds * rate_hz) / rate_hz, rng.uniform(0.5, 1), []
    amplitude = np.zeros(len(times_s))
    while (end_s := at_s + rng.uniform(0.3, 1) + 2 * rise_s) < seconds - 0.5:
        amplitude += gains[len(bursts) % len(gains)] * np.clip(
            np.minimum(times_s - at_s, end_s - times_s) / rise_s, 0, 1
        )
        bursts.append((at_s, end_s))
        at_s = end_s + rng.uniform(0.3, 1.2)
    floor = muscle_noise(rng, len(times_s), rate_hz, (10, 0.45 * min(rate_hz, 1000)))
    return floor + amplitude * muscle_noise(rng, len(times_s), rate_hz), np.array(bursts)


def emg_file(path, rate_hz, **channels):
    times_s = np.arange(len(next(iter(channels.values())))) / rate_hz
    return write_csv(path, {"Time (s)": times_s, **{f"{name} (uV)": values for name, values in channels.items()}})


def spans_of(result, channel):
    rows = [(row["onset_s"], row["offset_s"]) for row in result["bursts"] if row["channel"] == channel]
    return np.reshape(rows, (-1, 2))


def scored(found, truth):
    """Each true burst takes the found one that overlaps it most. Gives their errors in ms, the missed and the false."""
    overlaps = np.minimum(found[:, 1], truth[:, 1:]) - np.maximum(found[:, 0], truth[:, :1])
    pairs = {int(np.argmax(row)): own for row, own in zip(overlaps, truth, strict=True) if row.size and row.max() > 0}
    errors_ms = 1000 * np.reshape([found[index] - own for index, own in pairs.items()], (-1, 2))
    return errors_ms, len(truth) - len(pairs), len(found) - len(pairs)


def median_hz(values, rate_hz):
    frequencies, power = signal.welch(values, rate_hz, nperseg=rate_hz)
    return np.interp(power.sum() / 2, np.cumsum(power), frequencies + 0.5)


def band_passed(values, rate_hz, low_hz=20):
    return signal.sosfiltfilt(signal.butter(2, (low_hz, 400), "bandpass", fs=rate_hz, output="sos"), values)

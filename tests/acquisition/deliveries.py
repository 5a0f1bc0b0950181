"""A tone as it arrives from a device without a counter, over good and bad links."""

import numpy as np

from ergomyo.acquisition.live.rate_watch import RateWatch
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store.streams import Block, Stream
from ergomyo.acquisition.store.trial.records import Header
from ergomyo.analysis.model.channels import Channel, Kind

FRAME_S = 0.0135
CHANNEL = Channel(name="VL_L", kind=Kind.EMG, unit="uV")


def tone(times_s, columns=1):
    return np.repeat(1e-4 * np.sin(2 * np.pi * 100 * times_s + 1)[:, None], columns, axis=1)


def peak_hz(signal):
    spectrum = np.abs(np.fft.rfft(np.nan_to_num(signal.raw), 2**17))
    return np.argmax(spectrum) * signal.rate_hz / 2**17


def loaded(sent_s, rng):
    """The reader is kept waiting three fifths of the time, for 40 ms on average."""
    ends_s = np.cumsum(rng.exponential(0.04, 2000))
    spell = np.searchsorted(ends_s, sent_s)
    return np.where(rng.random(2000)[spell] < 0.6, ends_s[spell], sent_s) + rng.exponential(0.003, len(sent_s))


LINKS = {
    "quiet": lambda sent_s, rng: sent_s,
    "polled": lambda sent_s, rng: np.ceil(sent_s / 0.0082) * 0.0082,
    "bursts": lambda sent_s, rng: np.ceil(sent_s / 0.2) * 0.2,
    "backlog": lambda sent_s, rng: np.maximum(sent_s, 1.5),
    "slow backlog": lambda sent_s, rng: np.maximum(sent_s, 1 + sent_s / 1.6),
    "stall": lambda sent_s, rng: np.where((sent_s > 2) & (sent_s < 3.5), 3.5, sent_s),
    "slowly made up": lambda sent_s, rng: np.where(sent_s > 1, np.maximum(sent_s, 1.8 + sent_s / 1.3), sent_s),
    "loaded": loaded,
}
LOSSES = {
    "none": lambda frames, rng: frames < 0,
    "0.4 s": lambda frames, rng: (frames > 200) & (frames <= 230),
    "every 27th": lambda frames, rng: frames % 27 == 9,
    "1 % by chance": lambda frames, rng: rng.random(len(frames)) < 0.01,
    "10 % by chance": lambda frames, rng: rng.random(len(frames)) < 0.1,
}


def deliveries(per_frame, seconds, link="quiet", loss="none", seed=0):
    """Blocks of a 100 Hz tone, from a device without a counter that takes `per_frame` samples in 13.5 ms."""
    rng = np.random.default_rng(seed)
    frames = np.arange(round(seconds / FRAME_S))
    frames = frames[~LOSSES[loss](frames, rng)]
    arrivals_s = np.maximum.accumulate(LINKS[link]((frames + 1) * FRAME_S, rng) + rng.exponential(0.001, len(frames)))
    for number, (frame, arrival_s) in enumerate(zip(frames, arrivals_s, strict=True)):
        samples = tone((frame + np.arange(per_frame) / per_frame) * FRAME_S).astype(np.float32)
        yield Block(0, number * per_frame, samples, float(arrival_s))


def stating(per_frame, **fields):
    return Stream(name="EMG", rate_hz=per_frame / FRAME_S, channels=(CHANNEL,), shows_losses=False, **fields)


def recording(path, stream, blocks):
    recorder = Recorder(path, Header(streams=(stream,), devices=("Amplifier",)))
    for block in blocks:
        recorder.add(block)
    return recorder


def alarms(stream, blocks):
    """Each different alarm that is raised as the blocks come."""
    watch, raised = RateWatch([stream]), set()
    for block in blocks:
        watch.add(block)
        watch.judge(block.arrival_s)
        raised.add(watch.alarm)
    return raised - {""}

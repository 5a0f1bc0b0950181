"""CED Spike2 .smr: waveform channels, and event and marker channels as markers."""

from pathlib import Path

import numpy as np
from neo.rawio import Spike2RawIO

from ..store import ReadOptions
from .collector import Collector, check_size
from .time_column import MOST_STRETCH, TimeBase


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    file = Spike2RawIO(str(path), try_signal_grouping=False)
    file.parse_header()
    segments = range(file.segment_count(0))
    for stream, channel in enumerate(file.header["signal_channels"]):
        # Sampling can be paused, which leaves a gap between segments.
        rate_hz, starts_s = float(channel["sampling_rate"]), [file.get_signal_t_start(0, k, stream) for k in segments]
        pieces = [file.get_analogsignal_chunk(0, k, stream_index=stream)[:, 0] for k in segments]
        firsts = [round((start_s - starts_s[0]) * rate_hz) for start_s in starts_s]
        slots = np.concatenate([first + np.arange(len(piece)) for first, piece in zip(firsts, pieces, strict=True)])
        check_size(stream, MOST_STRETCH * firsts[-1])
        values = np.concatenate(pieces) * float(channel["gain"]) + float(channel["offset"])
        found.add(str(channel["name"]), str(channel["units"]), values, TimeBase(rate_hz, float(starts_s[0]), slots))
    for index, channel in enumerate(file.header["event_channels"]):
        for segment in segments:
            ticks, _, labels = file.get_event_timestamps(0, segment, index)
            for time_s, label in zip(file.rescale_event_timestamp(ticks, "float64", index), labels, strict=True):
                is_key = channel["name"] == "Keyboard" and label.isdigit() and 32 < int(label) % 256 < 127
                found.mark(time_s, f"{channel['name']} {chr(int(label) % 256) if is_key else label}")
    for channel in file.header["spike_channels"]:
        found.skip(str(channel["name"]), "spike shapes")

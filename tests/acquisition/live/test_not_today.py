"""Devices that are off for a day, and the baselines and zeros that depend on which are on."""

from contextlib import closing
from dataclasses import replace

import pytest

from ergomyo.acquisition.devices.number_lines import LineDecoder, LineSettings
from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.checklist import missing_kinds
from ergomyo.acquisition.live.headless import record_trial, wait_for_devices
from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.live.station import Station, TrialPlan
from ergomyo.analysis.model import InputError, Kind
from tests.rigs import write_rig
from tests.sliding import sliding_seat


def rig(*drivers, off=()):
    entries = (DeviceEntry.from_table({"driver": f"simulated-{driver}"}) for driver in drivers)
    return Rig(tuple(replace(entry, is_off=place in off) for place, entry in enumerate(entries)))


def recorded(path, own, **plan):
    return read_trial(record_trial(own, TrialPlan(path, 1, **plan), speed=20).path)


def test_a_baseline_serves_without_a_device_but_not_once_one_comes_back(tmp_path):
    both, one = rig("walker", "quadriceps"), rig("walker", "quadriceps", off=[0])
    trial = recorded(tmp_path / "b.h5", one, baseline=recorded(tmp_path / "a.h5", both, is_rest=True))
    assert [signal.channel.name for signal in trial.baseline if signal.channel.kind.is_muscle] == [
        channel.name for channel in trial.channels if channel.kind is Kind.MMG
    ]
    assert trial.tags["not_today"] == ["Simulated walker"]
    with pytest.raises(InputError, match="the rest was recorded while Simulated walker was off"):
        recorded(tmp_path / "d.h5", both, baseline=recorded(tmp_path / "c.h5", one, is_rest=True))


def test_switching_one_off_leaves_the_others_connected_and_their_channels_named_as_they_were():
    with closing(Station(rig("walker", "walker", "quadriceps"))) as station:
        wait_for_devices(station, until_streaming=False)
        second, names = station.links[1], [channel.name for channel in station.channels]
        station.switch(rig("walker", "walker", "quadriceps", off=[0, 2]))
        assert station.links == [second] and [channel.name for channel in station.channels] == names[8:16]
        [finding] = missing_kinds(station, [[Kind.MMG]])
        assert "Switched off for today: Simulated walker #1, Simulated stimulated knee" in finding.text


@pytest.mark.parametrize(
    ("counts", "resets"),
    [
        ([110] * 5 + [0, 0, 1], 1),
        ([110] * 5 + [0, 110, 110], 0),
        (range(90, -90, -30), 0),
        ([4090, 4093, 4095, 0, 1, 3], 0),
        ([0, 0, 0, 0, 1], 0),
    ],
)
def test_an_encoder_that_leaps_to_zero_has_restarted_but_not_one_that_passes_it(counts, resets):
    decoder = LineDecoder(LineSettings(columns="Seat", rate_hz=100, encoders="Seat", encoder_bits=12))
    decoder.feed("".join(f"\n{count}" for count in counts).encode() + b"\n", 0.0)
    assert decoder.encoder_resets == resets


def test_the_command_line_refuses_a_baseline_that_was_recorded_while_moving(tmp_path, cli):
    replay = write_rig(tmp_path, {"driver": "replay", "file": str(sliding_seat(tmp_path))})
    record = ("record", "--rig", replay, "--seconds", 5, "--speed", 50)
    code, out, err = cli(*record, "--as-rest", "--out", tmp_path / "rest.h5")
    assert code == 0 and "cannot serve as a baseline: the subject was moving" in out + err
    refusal = cli.error(*record, "--baseline", tmp_path / "rest.h5", "--out", tmp_path / "a.h5")
    assert "the subject was moving during the rest (Seat moved 49" in refusal and not (tmp_path / "a.h5").exists()
    protocol = tmp_path / "short.toml"
    protocol.write_text(
        'title = "Short"\n[[step]]\nkind = "rest"\n[[step]]\nkind = "trial"\nname = "Row"\nseconds = 1\n'
    )
    code, _, err = cli("protocol", protocol, "--rig", replay, "--out", tmp_path / "run", "--speed", 50)
    assert code == 2 and "The baseline is refused: the subject was moving" in err

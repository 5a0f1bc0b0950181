import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from ergomyo.acquisition.live.ring import Ring
from ergomyo.app import api
from tests.signals import apart, planted_rowing, write_csv


def record(tmp_path, name, seconds, settings="", driver="simulated-rower", **options):
    rig = tmp_path / f"{name}.toml"
    rig.write_text(f'[[device]]\ndriver = "{driver}"\n{settings}')
    return api.record(rig, seconds, tmp_path / f"{name}.h5", speed=200, **options)


def test_the_simulator_follows_its_seed(tmp_path):
    first, again, other = (
        api.samples(record(tmp_path, name, 1, f"seed = {seed}"), "VL_L")[1]
        for name, seed in zip("abc", (1, 1, 2), strict=True)
    )
    assert len(first) == 2048 and np.array_equal(first, again) and not np.array_equal(first, other)


def test_the_simulator_looks_like_the_published_rowers(tmp_path):
    path = record(tmp_path, "trial", 80, "strokes_per_min = 24", baseline=record(tmp_path, "rest", 5, rest=True))
    result = api.analyze(path)
    assert [muscle["quality"] for muscle in result["muscles"]] == [[]] * 16
    assert not any("rest" in warning.split() for warning in result["warnings"])
    assert np.mean([c["rate_per_min"] for c in result["cycles"] if c["used"]]) == pytest.approx(24, abs=0.5)

    # Vieira et al. (2020).
    left = {muscle["muscle"]: muscle for muscle in result["muscles"] if muscle["side"] == "left"}
    on = {name: (muscle["onset_pct"] + 25) % 100 - 25 for name, muscle in left.items()}
    off = {name: muscle["offset_pct"] for name, muscle in left.items()}
    assert all(on["ST"] < on[name] < 0 < on["BF"] for name in ("VL", "VM", "RF", "GM", "SOL"))
    assert max(off[name] for name in ("ST", "BF", "GM", "SOL")) < min(off["VL"], off["VM"]) < 40 < off["RF"]
    assert apart(off["RF"], on["TA"]) < 6 and off["TA"] < 100
    assert (left["RF"]["duration_pct"], left["BF"]["duration_pct"]) == pytest.approx((51, 22), abs=3)
    assert 2.3 < np.mean([muscle["onset_sd_pct"] for muscle in result["muscles"]]) < 6.3
    assert min(pair["r"] for pair in result["bilateral"]) > 0.78
    assert (result["knee"]["catch_deg"], result["knee"]["range_deg"]) == pytest.approx((48, 104), abs=2)

    frequencies, power = signal.welch(api.samples(path, "VL_L")[1], 2048, nperseg=1024)
    assert 70 < frequencies[np.searchsorted(np.cumsum(power), power.sum() / 2)] < 130
    for name, step in (("Handle", 0.00022), ("Seat", 0.005)):
        assert np.diff(np.unique(api.samples(path, name)[1])).min() == pytest.approx(step, rel=1e-2)


def test_the_simulators_faults_are_found(tmp_path):
    result = api.analyze(record(tmp_path, "loose", 30, 'loose_electrode = "vl_r"\nlost_packets_pct = 0.3'))
    flags = {muscle["channel"]: set(muscle["quality"]) for muscle in result["muscles"]}
    assert flags.pop("VL_R") >= {"mains hum", "movement artefact", "no repeating burst"}
    assert all(each == {"gaps"} for each in flags.values())
    assert any("gap" in cycle["reason"] for cycle in result["cycles"])
    humming = api.analyze(record(tmp_path, "hum", 10, "hum_uv = 30"))
    assert all("mains hum" in muscle["quality"] for muscle in humming["muscles"])


def test_lost_packets_are_gaps_of_the_right_length(tmp_path):
    whole = api.samples(record(tmp_path, "whole", 10), "VL_L")[1]
    lossy = api.samples(record(tmp_path, "lossy", 10, "lost_packets_pct = 3"), "VL_L")[1]
    kept = np.isfinite(lossy)
    assert 0 < np.sum(~kept) < 0.1 * len(whole)
    assert np.array_equal(lossy[kept], whole[: len(lossy)][kept])


def test_replay_gives_the_file_once_with_its_gaps(tmp_path):
    columns = {name: values[:6000] for name, values in planted_rowing()[0].items()}
    for name in list(columns)[1:]:
        columns[name][1000:1100] = np.nan
    columns["BF_L (uV)"][3000] = np.nan
    write_csv(tmp_path / "source.csv", columns)
    path = record(tmp_path, "copy", 60, 'file = "source.csv"', "replay")
    assert api.samples(path, "BF_L")[1] == pytest.approx(columns["BF_L (uV)"], rel=1e-6, nan_ok=True)
    assert not api.info(path)["simulated"]


def test_a_replayed_simulation_is_still_labelled_and_keeps_its_rates(tmp_path):
    original = api.info(record(tmp_path, "original", 2))
    copy = api.info(record(tmp_path, "copy", 9, 'file = "original.h5"', "replay"))
    assert copy["simulated"]
    assert sorted(copy["channels"], key=str) == sorted(original["channels"], key=str)


def test_a_rig_describes_channels(tmp_path):
    path = record(tmp_path, "mapped", 1, '[device.channels.seat]\nscale = 1000\ncalibrated_unit = "mm"')
    seat = api.info(path)["channels"][-1]
    assert seat["unit"] == "mm" and 50 < seat["mean"] < 600


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no device"),
        ("[[device]\n", "not valid TOML"),
        ('[[device]]\ndriver = "simulated-rover"', "device 1: .*Did you mean 'simulated-rower'"),
        ('[[device]]\ndriver = "simulated-rower"\nsead = 1', "Did you mean 'seed'"),
        ('[[device]]\ndriver = "simulated-rower"\nstrokes_per_min = 400', "'strokes_per_min' is '400'"),
        ('[[device]]\ndriver = "replay"', "'file' is missing"),
        ('[[device]]\ndriver = "replay"\nfile = "none.csv"', "no such file"),
        ('format_version = 9\n[[device]]\ndriver = "simulated-rower"', "Update ergomyo"),
    ],
)
def test_a_bad_rig_names_the_cause_and_leaves_no_file(tmp_path, text, message):
    (tmp_path / "rig.toml").write_text(text, encoding="utf-16")
    with pytest.raises(api.InputError, match=message):
        api.record(tmp_path / "rig.toml", 1, tmp_path / "out.h5")
    assert not list(tmp_path.glob("out*"))


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 30)), min_size=1, max_size=20))
def test_the_ring_holds_the_latest_samples(steps):
    ring, history = Ring(1, 16), [np.nan] * 16
    for lost, count in steps:
        first = len(history) - 16 + lost
        history += [np.nan] * lost + list(range(first, first + count))
        ring.put(first, np.array([history[-count:]]))
        assert np.array_equal(ring.latest(16)[0], history[-16:], equal_nan=True)

import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.analysis.live.plausibility import LIMITS, SensorWatch
from ergomyo.analysis.model import Channel, Series
from tests import live

TIMES = np.arange(1000) / 100
STROKES = (1 - np.cos(2 * np.pi * TIMES / 2.5)) / 2
NOISE = np.random.default_rng(0).normal(0, 1, 1000)
HANDLE = ("handle_position", "m", 0.15 + 1.3 * STROKES)
CRANK = ("crank_angle", "deg", 400 * TIMES % 360)


def doubts(*sensors, watch=None):
    watch = watch or SensorWatch()
    watch.update((Channel(name=kind, kind=kind, unit=unit), Series(values, 100)) for kind, unit, values in sensors)
    return {name: f"{doubt.name}. {doubt.text}" for name, doubt in watch.doubts.items()}


@pytest.mark.parametrize(
    ("sensor", "others", "words"),
    [
        (("handle_position", "m", 1300 * STROKES), [], "Too large. It travels 129"),
        (("handle_position", "mm", 1.3 * STROKES), [], "Too small. Its strokes are only 1.3 mm"),
        (("seat_position", "cm", 550 * STROKES), [], "Too large"),
        (("seat_position", "m", np.full(1000, -0.55)), [], "reads -550 mm; expected -50 mm to 1200 mm. Its zero"),
        (("seat_position", "m", -0.5 * STROKES), [], "or invert it"),
        (("seat_position", "counts", np.full(1000, 12.0)), [HANDLE], "stayed at 12 counts while handle_position"),
        (("tangential_force", "N", -2848 + NOISE), [], "Stuck. It is stuck at -2848 N"),
        (("radial_force", "kN", 0.2 + NOISE / 1000), [CRANK], "stayed at 200 N while crank_angle moved"),
        (("handle_force", "N", -800 * STROKES), [], "Out of range"),
        (("stretcher_force", "kN", 900 * STROKES), [], "Out of range"),
        (("force", "N", -2848 + NOISE), [], "Stuck"),
        (("knee_angle", "deg", 110 * STROKES), [], "A straight leg is 180°"),
        (("knee_flexion", "rad", 110 * STROKES), [], "Out of range"),
        (("thigh_angle", "deg", np.full(1000, 20.0)), [CRANK], "Stuck"),
        (("crank_angle", "deg", 1100 * TIMES % 1024), [], "Wrong scale. One turn spans"),
        (("crank_angle", "deg", 7 * TIMES % (2 * np.pi)), [], "Wrong scale. One turn spans"),
        (("crank_angle", "deg", 4800 * TIMES), [], "800 rpm"),
        (("crank_angle", "deg", np.full(1000, 90.0)), [("radial_force", "N", 99 * np.sin(7 * TIMES))], "Stuck"),
        (("handle_acceleration", "g", 900 * STROKES), [], "Out of range"),
        (("cycle_rate", "Hz", np.full(1000, 24.0)), [], "reads 1440 a minute"),
        (("power", "W", np.full(1000, 65535.0)), [], "Out of range"),
    ],
)
def test_a_slip_is_named_on_its_channel_alone(sensor, others, words):
    found = doubts(sensor, *others)
    assert list(found) == [sensor[0]] and words in found[sensor[0]]


def test_rest_sway_glitches_and_gaps_are_no_slips():
    glitch, gaps = np.where(TIMES == 5, 4000, 0.3), np.where(TIMES < 8, np.nan, 0.2)
    assert not doubts(("seat_position", "m", 0.3 + 0.002 * STROKES), ("handle_position", "m", glitch))
    assert not doubts(HANDLE, ("seat_position", "m", gaps), ("handle_force", "N", np.full(1000, np.nan)))
    assert not doubts(("crank_angle", "deg", np.round(NOISE) % 360), ("tangential_force", "N", 30 + NOISE))
    assert not doubts(("crank_angle", "rad", -7 * TIMES % (2 * np.pi)), ("force", "N", 700 + 9 * STROKES + NOISE))


def test_what_the_warm_up_showed_outlasts_the_rest_and_goes_once_it_is_mended():
    watch, still = SensorWatch(), ("seat_position", "m", np.zeros(1000))
    assert doubts(HANDLE, still, watch=watch)
    assert doubts(("handle_position", "m", np.zeros(1000)), still, watch=watch)
    assert not doubts(HANDLE, ("seat_position", "m", 0.5 * STROKES), watch=watch)


@pytest.mark.parametrize(
    ("name", "dead"),
    [("wilkinson-cycling/cycling.csv", {"L.Tan", "L.Rad"}), ("rowing/handle_seat.csv", set()), ("bmc/Gait.c3d", set())],
)
def test_of_real_sensors_only_the_dead_ones_are_doubted(real, name, dead):
    trial, watch, doubted = read_trial(real(name)), SensorWatch(), set()
    sensors = [(signal.channel, signal.series()) for signal in trial.signals if signal.channel.kind in LIMITS]
    for end_s in np.arange(1, trial.end_s):
        watch.update((channel, series.within((end_s - 10, end_s))) for channel, series in sensors)
        doubted |= watch.doubts.keys()
    assert sensors and doubted == dead


@pytest.mark.parametrize("driver", ["rower", "fatiguing-rower", "cyclist", "quadriceps"])
def test_no_simulator_is_doubted(driver):
    assert live.first_time({"driver": f"simulated-{driver}"}, 11, lambda analysis: analysis.sensors.doubts) is None

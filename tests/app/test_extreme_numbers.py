"""Any number that a user can give is used, or refused with a message. An overflow's warning fails these tests too."""

import json
import math
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model.errors import validated
from ergomyo.analysis.model.measurements import MEASUREMENTS
from ergomyo.analysis.model.settings import Settings
from ergomyo.analysis.presets import AllSettings
from ergomyo.app import api
from ergomyo.app.cli.arguments import make_parser
from tests.rigs import simulate
from tests.signals import write_csv
from tests.studies import small_study

EXTREMES = (0, -1, 1e-300, 1e308, -1e308, math.nan, math.inf, 10**30, 10**400)
AT_THE_LIMIT = (-1e12, 1e12)
PEOPLE = {
    "rowing-timing": ("rower", 7, {"strokes_per_min": 40}),
    "rowing-fatigue": ("fatiguing-rower", 10, {}),
    "cycling": ("cyclist", 6, {"rpm": 80, "passive_s": 2}),
    "mmg-fatigue": ("quadriceps", 14, {}),
}
PRESETS = {"Crank": "cycling", "Pedalling": "cycling", "Synergies": "cycling", "Fatigue": "rowing-fatigue"}
PRESETS |= {"Hold": "mmg-fatigue", "Trends": "rowing-fatigue"}
NEEDED = {
    "blank_ms": {"stimuli": "detect"},
    "onset_peak_pct": {"onset_rule": "percent_of_peak"},
    "teager_gap_s": {"onset_rule": "teager_kaiser"},
    **{f"{span}_start_s": {f"{span}_end_s": 5} for span in ("rest", "straight", "passive")},
    **{f"{span}_end_s": {f"{span}_start_s": -2} for span in ("rest", "straight", "passive")},
}
"""What else must be set for a setting to have an effect."""


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    """A short one for each preset, with no more than three muscles."""
    folder = tmp_path_factory.mktemp("extremes")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ERGOMYO_HOME", str(folder))
        for preset, (driver, seconds, settings) in PEOPLE.items():
            trial = read_trial(simulate(folder, driver, seconds, driver, **settings))
            spare = [signal for signal in trial.signals if signal.channel.kind.is_muscle][3:]
            kept = tuple(signal for signal in trial.signals if signal not in spare)
            store_trial(replace(trial, signals=kept), folder / f"{preset}.h5")
    return {preset: folder / f"{preset}.h5" for preset in PEOPLE}


@pytest.fixture
def untimed(tmp_path):
    turns = np.arange(2000) / 500
    emg = np.random.default_rng(0).normal(0, 50, len(turns))
    return write_csv(tmp_path / "untimed.csv", {"Handle (m)": np.cos(2 * np.pi * turns), "VL_L (uV)": emg})


def is_used(function, *arguments, **options):
    with suppress(api.InputError):
        json.dumps(function(*arguments, **options), allow_nan=False)
        return True
    return False


def test_every_setting(trials):
    numeric = {
        key: own
        for key, own in AllSettings.model_fields.items()
        if own.annotation in (int, float, int | None, float | None)
    }
    assert len(numeric) > 60
    for key, field in numeric.items():
        preset = PRESETS.get(field.json_schema_extra["group"], "rowing-timing")
        for value in (*EXTREMES, *AT_THE_LIMIT):
            settings = {"synergy_starts": 1, "fatigue_strokes": 2, **NEEDED.get(key, {}), key: value}
            # Reading the trial for each value that is refused anyway would take most of the time.
            if is_used(lambda own: validated(Settings, own, "setting").model_dump(), settings):
                is_used(api.analyze, trials[preset], preset, settings=settings)


def test_every_measurement(trials):
    for key in MEASUREMENTS:
        for value in EXTREMES[3:]:
            assert not is_used(api.analyze, trials["rowing-timing"], "rowing-knee", settings={key: value})
    for value in EXTREMES[:3]:
        own = {key: value for key, each in MEASUREMENTS.items() if each.low <= value <= each.high}
        is_used(api.analyze, trials["rowing-timing"], "rowing-knee", settings=own)


@pytest.mark.parametrize("preset", PEOPLE)
def test_every_channels_calibration(trials, preset):
    names = [channel.name for channel in read_trial(trials[preset]).channels]
    for field, usable in (("scale", (-1, 1e-15, *AT_THE_LIMIT)), ("offset", (0, -1, 1e-300, *AT_THE_LIMIT))):
        for value in {*EXTREMES, *usable}:
            channels = {name: {field: value} for name in names}
            assert is_used(api.info, trials[preset], channels=channels) == (value in usable)
            is_used(api.analyze, trials[preset], preset, channels=channels, settings={"synergy_starts": 1})


def test_every_option_of_every_command(cli, trials, untimed, tmp_path):
    (tmp_path / "long.csv").write_text("s,c,v\n" + "".join(f"{n // 2},{n % 2},{n * n % 7}\n" for n in range(12)))
    (tmp_path / "short.toml").write_text('title = "Short"\n[[step]]\nkind = "trial"\nseconds = 0.2\npower_pct = 50')
    trial, rig = trials["rowing-timing"], ("--rig", "simulated-rowing")
    commands = {
        "record": (*rig, "--seconds", 0.2, "--speed", 100),
        "protocol": (tmp_path / "short.toml", *rig, "--speed", 100, "--overrule"),
        "info": (untimed,),
        "analyze": (untimed, "--preset", "rowing-fatigue"),
        "import": (untimed, "--rate", 500, "--add", trial, "--offset", 0),
        "export": (untimed, "--format", "edf"),
        "report": (untimed,),
        "synergies": (tmp_path / "long.csv",),
        "study": (small_study(tmp_path, "walking", 1),),
        "anova": (tmp_path / "long.csv", "--value", "v", "--subject", "s", "--within", "c"),
        "simulate": ("walking", "--subjects", 1, "--cycles", 3),
    }
    endings = {"record": ".h5", "protocol": "", "import": ".h5", "export": ".edf", "report": ".html", "simulate": ""}
    parsers, numbers = make_parser()[0]._subparsers._group_actions[0].choices, count()
    options = [
        (command, action.option_strings[0])
        for command, parser in parsers.items()
        for action in parser._actions
        if action.metavar in ("N", "K", "X", "S", "W", "HZ")
    ]
    assert len(options) >= 17
    for command, option in options:
        for value in EXTREMES:
            out = ("--out", tmp_path / f"{next(numbers)}{endings[command]}") if command in endings else ()
            code, _, error = cli(command, *commands[command], *out, f"{option}={value}")
            assert code == 0 or (code == 2 and error.splitlines()[-1].startswith("ergomyo: "))


def test_the_limits_are_named_and_slow_data_still_opens(cli, trials, untimed):
    assert "would last 231 days; the limit is 30" in cli.error("info", untimed, "--rate", 0.0001)
    assert "lasts 23.1 days at 0.001 Hz" in cli.error("analyze", untimed, "--rate", 0.001)
    assert cli.json("info", untimed, "--rate", 0.001)["duration_s"] == 2_000_000
    assert cli("analyze", untimed, "--rate", 1)[0] == 0
    held = ("analyze", trials["rowing-timing"], "--set", "straight_start_s=1", "--set")
    assert "straight_end_s" in cli.error(*held, "straight_end_s=1e308")
    assert cli(*held, "straight_end_s=999999")[0] == 0

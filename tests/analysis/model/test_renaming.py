"""What names, muscles and sides come to after renames, and where earlier corrections then are."""

import pytest

from ergomyo.analysis.model import ChangeSettings, EditChannels, InputError, Marker, guess_channel, replay
from ergomyo.analysis.model.corrections import AddBipolar, EditBurst, EditStretch, MoveEdge, UseChannel
from ergomyo.analysis.model.fitting_names import fitting_names, misnamed
from ergomyo.analysis.model.muscle_pairs import paired_by_name
from ergomyo.analysis.model.renaming import by_new_names, describing, renaming, sides_swapped, swapped
from ergomyo.analysis.model.stretches import Stretch
from ergomyo.analysis.resolving import check_addition, described, outlined


def trial_of(*names, markers=(), **edits):
    """Each signal is known by its scale, which is its number in the file."""
    channels = [guess_channel(name, "uV").model_copy(update={"scale": k}) for k, name in enumerate(names, 1)]
    return outlined(paired_by_name(channels), markers).edited(edits)


def state(trial, *corrections):
    return [(c.name, c.muscle, c.side, c.scale) for c in described(trial, replay(corrections)).channels]


def renamed(trial, *steps):
    corrections = []
    for names in steps:
        now = described(trial, replay(corrections))
        corrections.append(renaming(now, by_new_names(now.channels, names)))
    return corrections


def test_a_swap_keeps_the_rows_in_place_and_the_calibration_with_the_signal():
    trial = trial_of("VL_L", "TA_L", "VL_R")
    expected = [("VL_L", "VL", "left", 3), ("TA_L", "TA", "left", 2), ("VL_R", "VL", "right", 1)]
    assert state(trial, *renamed(trial, {"VL_L": "VL_R", "VL_R": "VL_L"})) == expected
    assert state(trial, *renamed(trial, {"VL_L": "spare"}, {"VL_R": "VL_L"}, {"spare": "VL_R"})) == expected
    assert state(trial, *renamed(trial, *[{"VL_L": "TA_L", "TA_L": "VL_L"}] * 2)) == state(trial)
    assert state(trial, *renamed(trial, {"VL_L": "TA_L", "TA_L": "RF_R"}))[:2] == [
        ("RF_R", "RF", "right", 2),
        ("TA_L", "TA", "left", 1),
    ]


def test_a_name_that_has_gone_does_not_find_the_other_leg():
    trial = trial_of("VL_L", "EMG 2")
    mended = described(trial, replay(renamed(trial, {"VL_L": "VL_R", "EMG 2": "TA_L"})))
    assert mended.signal("EMG 2").channel.name == "TA_L"
    with pytest.raises(InputError, match="VL_L"):
        mended.signal("VL_L")


@pytest.mark.parametrize(
    ("names", "edits", "expected"),
    [
        (("VL_L", "TA_L", "VL_R"), {}, [("VL_L", "left", 3), ("TA_R", "right", 2), ("VL_R", "right", 1)]),
        (("LREC", "RREC"), {}, [("LREC", "left", 2), ("RREC", "right", 1)]),
        (("R Gastroc L", "Left soleus"), {}, [("L Gastroc L", "left", 1), ("Right soleus", "right", 2)]),
        (
            ("a", "b", "c"),
            {"a": {"muscle": "VL", "side": "left"}, "b": {"muscle": "VL", "side": "right"}, "c": {"side": "left"}},
            [("a", "left", 2), ("b", "right", 1), ("c", "right", 3)],
        ),
        (
            ("VL_L", "VL_R"),
            {"VL_L": {"side": "right"}, "VL_R": {"side": "left"}},
            [("VL_L", "left", 2), ("VL_R", "right", 1)],
        ),
    ],
)
def test_left_and_right_are_swapped_however_they_are_spelt(names, edits, expected):
    trial = trial_of(*names, **edits)
    found = state(trial, renaming(trial, sides_swapped(trial.channels)))
    assert [(name, side, scale) for name, _, side, scale in found] == expected


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("VL_L", {"side": "right"}, "VL_R"),
        ("LSOL", {"side": "right"}, "RSOL"),
        ("EMG tibialis anterior right", {"side": "left"}, "EMG tibialis anterior left"),
        ("MMG VL_L", {"muscle": "RF", "side": "right"}, "MMG RF_R"),
        ("Left soleus", {"muscle": "TA"}, "TA_L"),
        ("Foot force L", {"side": "right"}, "Foot force R"),
        ("VL", {"side": "left"}, None),
        ("EMG 3", {"muscle": "VL", "side": "right"}, None),
        ("GAS_L", {"muscle": "GM"}, None),
        ("VL_L", {"muscle": "vastus lateralis"}, None),
    ],
)
def test_a_name_follows_only_where_it_would_say_the_opposite(name, changes, expected):
    channel = guess_channel(name).edited(changes)
    assert fitting_names([channel]).get(name) == expected
    assert not misnamed([channel.model_copy(update={"name": expected or name})])


def test_describing_a_side_that_is_taken_keeps_both_signals():
    trial = trial_of("VL_L", "VL_R")
    corrections = describing(trial, trial.edited({"VL_L": {"side": "right", "scale": 7}}).channels)
    assert state(trial, *corrections) == [("VL_R #2", "VL", "right", 7), ("VL_R", "VL", "right", 2)]


def test_earlier_corrections_stay_with_their_signal_and_later_ones_go_by_the_new_names():
    trial = trial_of("VL_L", "VL_R", "TA_L", "Sync", "Foot", markers=[Marker(0, "foot")])
    earlier = [
        UseChannel(channel="VL_L", used=False),
        MoveEdge(channel="VL_L", at_s=1, edge="onset", time_s=1),
        EditBurst(channel="VL_R", after=(2, 3)),
        EditStretch(after=Stretch(name="knock", start_s=0, end_s=1, use="artefact", channel="VL_L")),
        EditChannels(edits={"VL_L": {"scale": 9}}),
        AddBipolar(name="RF_L", plus="VL_L", minus="TA_L"),
        ChangeSettings(preset="general", values={"stimuli": "sync", "start_event": "Foot", "envelope_hz": 9}),
    ]
    now = described(trial, replay(earlier))
    names = {"VL_L": "VL_R", "VL_R": "VL_L", "RF_L": "RF_R", "Sync": "TTL", "Foot": "Heel"}
    corrections = [*earlier, renaming(now, by_new_names(now.channels, names)), EditBurst(channel="VL_R", after=(4, 5))]
    decided = replay(corrections)
    assert (decided.excluded, decided.bipolar) == ({"VL_R", "TA_L"}, {"RF_R": ("VL_R", "TA_L")})
    assert [own.channel for own in (*decided.edges, *decided.bursts)] == ["VL_R", "VL_L", "VL_R"]
    assert decided.settings == {"general": {"stimuli": "TTL", "start_event": "Foot", "envelope_hz": 9}}
    mended = described(trial, decided)
    assert (mended.signal("VL_R").artefacts_s, mended.signal("VL_R").channel.scale) == (((0, 1),), 9)
    assert state(trial, *corrections)[-1] == ("RF_R", "RF", "right", 1)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"VL_L": "VL_R"}, "Swap the two"),
        ({"VL_L": "vl_r"}, "Swap the two"),
        ({"VL_L": "x", "VL_R": "x"}, "called x"),
        ({"VL_L": " "}, "needs a name"),
        ({"VL_L": "two\nlines"}, "one line"),
        ({"TA_L": "x"}, "TA_L"),
    ],
)
def test_names_that_cannot_be(names, message):
    with pytest.raises(InputError, match=message):
        renamed(trial_of("VL_L", "VL_R"), names)


def test_a_swap_that_was_chosen_before_a_rename_is_refused():
    trial = trial_of("VL_L", "VL_R")
    stale = renaming(trial, swapped(trial.channels, "VL_L", "VL_R"))
    with pytest.raises(InputError, match="No channel is called VL_L"):
        check_addition(trial, renamed(trial, {"VL_L": "RF_L"}), stale)

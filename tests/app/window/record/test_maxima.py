"""Guided maximal contractions, through the window."""

import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.store import ReviewLog
from ergomyo.app import api


@pytest.fixture
def session(user, tmp_path):
    folder = user.set_up_subject(tmp_path, measurements={})
    user.start_simulator(speed=6)
    # However busy the computer is, the subject must not get through a cue before the window has shown it.
    user.window.sources.station.links[0].waits_for_watcher = True
    return folder


def attempt(user, start):
    """The cues that the guide and the subject's display both showed, and the highest bar."""
    panel, display, cues, highest = user.shell.record.efforts, user.window.guide.display, {}, [0]

    def is_over():
        cues[panel.cue.cue.word] = display.cue == panel.cue.cue
        highest.extend(bar.share for bar in panel.bars.bars if bar.has_best)
        return user.window.recording.recorder is None

    start()
    assert user.window.recording.running, user.notice
    user.wait(is_over)
    user.wait(lambda: panel.cue.cue.word == "Rest")
    if runner := user.window.guide.runner:
        runner.paused = True
    user.settle()
    assert all(cues.values())
    return [word for word in cues if word in ("Ready", "Go!", "Relax")], max(highest)


def scales(user):
    view = user.shell.record.muscles
    return {lane.channel.name for lane in view.lanes if view.scale_text(lane).endswith("% MVC")}


def test_guided_attempts_put_later_trials_in_percent_with_no_file_to_name(user, session):
    page, panel = user.shell.record, user.shell.record.efforts
    user.click(page.maxima_button)
    user.choose(panel.task, "Knee extension, right")
    assert "right knee" in panel.instruction.text()
    assert attempt(user, lambda: user.click(panel.start_button))[0] == ["Ready", "Go!", "Relax"]
    assert 0.75 < attempt(user, lambda: user.press(Qt.Key.Key_Space))[1] < 1.35
    assert scales(user) == {"VL_R", "VM_R", "RF_R"} and panel.task.currentText().startswith("✓")

    peaks = [row["peak VL_R"] for row in panel.table.table.records()]
    [best] = [index for index, text in enumerate(peaks) if text.endswith("★")]
    user.tick(panel.table, best, 0)
    assert panel.table.table.records()[1 - best]["peak VL_R"].endswith("★")
    assert ReviewLog(sorted(session.glob("*.h5"))[best]).kept is False and panel.discard_button.text() == "Take back"
    user.click(panel.discard_button)
    user.settle()
    assert [row["peak VL_R"] for row in panel.table.table.records()] == peaks

    user.click(panel.done_button)
    user.click(page.record_button)
    user.wait_recorded(6)
    user.type(page.marker_text, "<i>cramp")
    user.click(page.marker_button)
    user.wait(lambda: "<i>cramp" in [text for _, text in page.muscles.marker_labels()])
    user.wait_recorded(8)
    user.click(page.record_button)
    user.wait_saved()
    user.go_to("Review")
    lanes = {lane.channel.name: lane.unit[1] for lane in user.panel("Traces").viewer.lanes}
    assert (lanes["VL_L"], lanes["VL_R"]) == ("µV", "% MVC")
    assert {name: row["unit"] for name, row in user.rows("Profiles", "channel").items() if "VL" in name} == {
        "VL_L": "uV",
        "VL_R": "% MVC",
    }
    row, trial = user.rows("Maxima", "channel")["VL_R"], user.window.review.path
    assert (f"{row['maximum']:.0f} µV ★", row["attempt"]) == (peaks[best], f"Knee extension, right, try {best + 1}")
    assert row in api.analyze(trial)["maxima"] and 40 < row["peak_pct_mvc"] < 95 and "VL_L" in user.warnings
    user.change_settings(cycle_points=50)
    assert ReviewLog(trial).corrections[-1].values == {"cycle_points": 50}
    user.change_settings(normalise="off")
    assert user.rows("Profiles", "channel")["VL_R"]["unit"] == "uV"

    user.go_to("Subject")
    user.add_subject("S02")
    assert not page.muscles.maxima
    user.go_to("Record")
    user.wait(lambda: page.muscles.lanes)
    assert not scales(user)


def test_a_protocol_is_guided_alike_and_any_channels_can_be_chosen(user, session):
    page, panel = user.shell.record, user.shell.record.efforts
    user.click(page.maxima_button)
    user.choose(panel.task, "Any channels")
    user.press(Qt.Key.Key_Space)
    assert not user.window.recording.running and "Tick the channels" in user.notice
    panel.chooser.tick("TA_L")
    user.click(panel.start_button)
    user.wait_recorded(3.2)
    user.window.recording.stop()
    user.wait_saved()
    user.settle()
    assert api.info(next(session.glob("*.h5")))["tags"]["maximal_for"] == ["TA_L"]
    assert "Discarded" in panel.remark.text() and not scales(user)

    user.choose(page.protocol.protocols, "maximal-contractions")
    user.click(page.protocol.run_button)
    user.wait(panel.isHidden)
    user.click(page.record_button)
    user.wait_saved()
    user.wait(panel.isVisible)
    user.window.checks.problems = list
    assert attempt(user, lambda: user.click(page.record_button))[0] == ["Ready", "Go!", "Relax"]
    assert scales(user) == {f"{muscle}_{side}" for muscle in ("VL", "VM", "RF") for side in "LR"}
    user.wait(lambda: "a maximal contraction of VL_L" in user.notice)
    assert user.window.guide.runner.step.kind == "break" and panel.cue.cue.word == "Rest"

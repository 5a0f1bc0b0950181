import os
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.live.rig import load_rig
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.errors import InputError
from ergomyo.analysis.signals import calibration
from ergomyo.app import api
from ergomyo.widgets.devices.calibration_dialog import CalibrationDialog
from ergomyo.widgets.devices.device_dialog import DeviceDialog
from tests.emulators import body, wired, wireless
from tests.emulators.wired import LOOPBACK
from tests.rigs import channels_of, write_rig


def begin_adding(user, title, **settings):
    user.go_to("Devices")
    user.click(user.shell.devices.add_button)
    dialog = user.dialog(DeviceDialog)
    dialog.drivers.setCurrentItem(dialog.drivers.findItems(title, Qt.MatchFlag.MatchExactly)[0])
    for key, value in settings.items():
        user.type(dialog.form.editors[key], value)
    return dialog


def add(user, title, **settings):
    user.click(begin_adding(user, title, **settings).confirm_button)
    user.settle()


def devices(user):
    return [card.status for card in user.shell.devices.cards]


def states(user):
    return [card.light.text() for card in user.shell.devices.cards]


def test_building_mapping_saving_and_recording_a_rig(user, radio, tmp_path):
    session, page = user.set_up_subject(tmp_path), user.shell.devices
    radio.add(wireless.Pm5())
    with wired.SyncStation() as station:
        dialog = begin_adding(user, "Concept2 PM5")
        user.click(dialog.scan_button)
        user.settle()
        assert dialog.form.values()["address"] == "PM5 4301"
        user.click(dialog.confirm_button)
        add(user, "OTB SyncStation", host=LOOPBACK, port=station.port, due_plus=1)
        user.wait(lambda: states(user) == ["Streaming"] * 2 and devices(user)[1].measured_hz)
        assert devices(user)[1].measured_hz == pytest.approx(2000, rel=0.01)

        page.show_view("Channel table")
        row = [channel.name for channel in page.channels.channels].index("Due1 EMG 1")
        page.channels.scrollTo(page.channels.model().index(row, 0))
        user.describe(page.channels, "Due1 EMG 1", name="TA_L")
        user.click(page.save_button)
        user.pick_file(tmp_path / "lab.toml")
        assert load_rig(tmp_path / "lab.toml") == load_rig(session.parents[1] / "rig.toml") == user.window.rigs.rig

        user.go_to("Record")
        user.wait(lambda: user.shell.record.rate.text() == "40")
        user.press(Qt.Key.Key_Space)
        user.wait_recorded(1)
        station.mute.set()
        muted = time.monotonic()
        user.wait(lambda: "No signal from OTB SyncStation" in user.shell.alarm.message.text())
        assert time.monotonic() - muted > 0.9
        assert np.isnan(user.shell.record.muscles.lanes[0].high[-20:]).all()
        station.mute.clear()
        user.wait(lambda: "signal is back" in user.shell.alarm.message.text())
        user.wait_recorded(6)
        user.press(Qt.Key.Key_Space)
        user.wait_saved()
        user.go_to("Devices")
        user.click(page.connect_button)
        user.settle()
        assert states(user) == ["Not connected"] * 2

    tibialis = channels_of(session / "01-trial.h5")["TA_L"]
    assert (tibialis["muscle"], tibialis["side"], tibialis["name"]) == ("TA", "left", "Due1 EMG 1")
    assert tibialis["missing"] > 1800
    user.go_to("Review")
    assert "coarse" in user.panel("Cycles").figure.caption.toPlainText()
    assert all(user.panel(title).result for title in ("Traces", "Quality"))


def test_a_refused_connection_gives_advice_and_blocks_nothing_but_recording(user, tmp_path):
    user.set_up_subject(tmp_path)
    dialog = begin_adding(user, "OTB SyncStation", host=LOOPBACK, port=wired.free_port())
    user.click(dialog.confirm_button)
    assert "at least one probe" in dialog.banner.message.text()
    user.type(dialog.form.editors["muovi"], 1)
    user.click(dialog.confirm_button)
    user.wait(lambda: "refused. Close OTBioLab" in user.shell.devices.cards[0].advice.text())
    user.press(Qt.Key.Key_F5)
    assert "not connected yet" in user.shell.alarm.message.text()
    user.click(user.shell.devices.cards[0].remove_button)
    user.settle()
    assert devices(user) == []


def test_the_window_stays_alive_while_a_probe_is_awaited(user):
    dialog = begin_adding(user, "OTB Due+", port=wired.free_port(), wait_s=3600)
    user.click(dialog.scan_button)
    user.settle()
    dialog.found.setCurrentItem(dialog.found.findItems(LOOPBACK, Qt.MatchFlag.MatchStartsWith)[0])
    assert dialog.form.values()["interface"] == LOOPBACK
    user.click(dialog.confirm_button)
    user.wait(lambda: states(user) == ["Connecting"])
    user.click(user.shell.devices.connect_button)
    user.settle()
    assert states(user) == ["Not connected"]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_guided_calibration(user, tmp_path):
    session, page = user.set_up_subject(tmp_path), user.shell.devices
    catch_s, finish_s = body.strokes_s()[0]
    seat_m = body.handle_and_seat_m([catch_s, finish_s])[:, 1]

    def calibrate(name):
        page.show_view("Channel table")
        page.channels.setCurrentIndex(
            page.channels.model().index([c.name for c in page.channels.channels].index(name), 0)
        )
        user.click(page.calibrate_button)
        return user.dialog(CalibrationDialog)

    with wired.Board() as board:
        add(
            user,
            "Home-built, USB serial",
            port=board.port,
            columns="counter, Handle, Seat",
            rate_hz=200,
            counter_bits=8,
            encoders="Handle",
            encoder_bits=12,
        )
        dialog = calibrate("Seat")
        for point, at_s, metres, read in zip(
            ("first", "second"), (catch_s, finish_s), seat_m, dialog.read_buttons, strict=True
        ):
            board.still_at = at_s
            user.qtbot.wait(700)
            user.type(dialog.fields[f"{point}_true"], f"{1000 * metres:.1f}".replace(".", ","))
            user.click(read)
        user.click(dialog.apply_button)
        dialog.accept()

        dialog = calibrate("Handle")
        assert dialog.tabs.tabText(dialog.tabs.currentIndex()) == "Counts a turn"
        user.type(dialog.fields["pulses"], 256)
        user.type(dialog.fields["travel"], "22,528 cm")
        user.click(dialog.apply_button)
        dialog.tabs.setCurrentIndex(2)
        user.click(dialog.apply_button)
        dialog.accept()
        assert not user.window.sources.station.unzeroed
        user.press(Qt.Key.Key_F5)
        user.wait_recorded(0.3)
        user.window.recording.stop()
        user.wait_saved()

    assert [channel.scale for channel in page.channels.channels] == pytest.approx([0.00022, 0.005])
    described = api.info(session / "01-trial.h5")["channels"]
    assert [(c["unit"], c["mean"]) for c in described] == [("m", pytest.approx(0)), ("m", pytest.approx(seat_m[1]))]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_an_encoder_needs_a_zero_at_the_start_and_after_its_board_restarts(user, tmp_path):
    catch_s, finish_s = body.strokes_s()[0]
    session = user.set_up_subject(tmp_path, {})
    front_m, back_m = body.handle_and_seat_m([catch_s, finish_s])
    with wired.Board() as board:
        board.still_at = catch_s
        lines = {"columns": "counter, Handle, Seat", "rate_hz": 200, "counter_bits": 8, "encoder_bits": 12}
        seat = {"scale": 0.005, "calibrated_unit": "m"}
        device = {"driver": "serial-lines", "port": board.port, "encoders": "Handle, Seat", **lines}
        user.window.rigs.load(write_rig(tmp_path, device | {"channels": {"Seat": seat}}))
        user.answer("Connect")
        user.go_to("Devices")
        alarm, live = user.shell.alarm, user.window.rigs.live

        def seat_stays_at(metres):
            channel = live.channels[1]
            user.wait(lambda: np.abs(live.recent(channel, 0.6).values - metres).max() < 0.004)

        def set_zero_when_asked(reading_m):
            user.wait(lambda: "Seat needs a new zero" in alarm.message.text())
            assert "Seat zero" in [finding.item for finding in user.window.checks.problems()]
            board.still_at = catch_s
            seat_stays_at(reading_m)
            user.click(alarm.buttons["Set zero"])
            seat_stays_at(0)
            assert alarm.message.text() == "" and user.window.checks.problems() == []

        set_zero_when_asked(front_m[1])
        board.still_at = finish_s
        seat_stays_at(back_m[1] - front_m[1])
        assert alarm.message.text() == ""
        user.press(Qt.Key.Key_F5)
        user.wait_recorded(0.1)
        board.zero_m = back_m
        user.wait(lambda: "can be corrected in Review" in alarm.message.text())
        user.wait_recorded(user.window.recording.recorder.seconds + 0.2)
        user.window.recording.stop()
        user.wait_saved()
        set_zero_when_asked(-back_m[1])
    [marker] = api.info(session / "01-trial.h5")["markers"]
    assert marker["text"] == "Seat may have lost its zero"


def test_calibration_arithmetic():
    probe = Channel(name="x", unit="mV")
    # 300 mV/g amplified ten times: 3 V is 1 g.
    assert calibration.accelerometer(probe, 300, 10, None).calibrate(np.array(3000)) == pytest.approx(9.80665)
    falling = calibration.two_points(probe.edited({"invert": True}), (5.5, 0), (1.5, 0.5), "m")
    assert falling.calibrate(np.array([5.5, 3.5])) == pytest.approx([0, 0.25])
    assert calibration.zero_at(probe.edited({"invert": True, "scale": 2}), 7).calibrate(np.array([7, 6])).tolist() == [
        0,
        2,
    ]
    with pytest.raises(InputError, match="readings are the same"):
        calibration.two_points(probe, (1, 0), (1, 5), "N")

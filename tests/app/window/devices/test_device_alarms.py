"""What the window says of a device that streams, but not as it should."""

from tests.app.window.devices.test_devices_screen import add, states
from tests.emulators import wired
from tests.emulators.wired import LOOPBACK


def test_a_wrong_rate_and_a_silent_probe_sound_the_alarm_and_fail_the_checks(user, tmp_path):
    user.set_up_subject(tmp_path)
    with wired.SyncStation({11: range(1_000_000)}) as station, wired.Trigno(17, compatible=False, sends=27) as base:
        base.docked = {7}
        add(user, "OTB SyncStation", host=LOOPBACK, port=station.port, due_plus_slots="3, 6")
        add(user, "Delsys Trigno", host=LOOPBACK, port=base.port, emg_port=base.emg_port)
        user.wait(lambda: states(user) == ["Incomplete", "Wrong rate"])
        user.wait(lambda: "Delsys Trigno: It states 1259.3 Hz but sends" in user.shell.alarm.message.text())
        assert "OTB SyncStation: Nothing comes from Due6," in user.shell.alarm.message.text()
        assert "left out: Sensor 7." in user.shell.devices.cards[1].advice.text()

        failed = [finding.item for finding in user.window.checks.problems()]
        assert failed == ["OTB SyncStation sensors", "Delsys Trigno rate"]
        user.click(user.shell.devices.connect_button)
        user.settle()

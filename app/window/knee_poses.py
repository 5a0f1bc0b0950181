"""Captures the poses of the knee's calibration from the running rig, and says when they may have gone stale."""

from PySide6.QtCore import QObject

from ...analysis.live.held_pose import HeldPose
from ...analysis.model import InputError, Kind
from ...analysis.model.measurements import POSE_KEYS
from ...widgets.shell import Shell
from .devices.sources import Sources
from .jobs import every
from .studies import Studies


class KneePoses(QObject):
    """Poses hold for one seat calibration and one foot-plate hole. `_last` has each as last seen in this session."""

    def __init__(self, shell: Shell, studies: Studies, sources: Sources) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._sources = shell, studies, sources
        self._form = shell.subject.form.poses
        self._last: dict[str, object] = {}
        self._form.offer_capture()
        self._form.capture_requested.connect(self._capture)
        self._form.devices_requested.connect(lambda: shell.go_to("Devices"))
        studies.session_changed.connect(self._last.clear)
        studies.measurements_changed.connect(self._notice_changes)
        sources.station_changed.connect(self._notice_changes)
        every(200, self, self._refresh)
        self._form.show_live(self._held())

    def _held(self) -> HeldPose | str:
        if (monitor := self._sources.monitor) is None:
            return "No device is connected. Connect the seat's sensor under Devices, or type its positions."
        try:
            return monitor.held_pose()
        except InputError as error:
            return str(error)

    def _refresh(self) -> None:
        if self._form.isVisible():
            self._form.show_live(self._held())

    def _capture(self, number: int) -> None:
        self._form.show_live(held := self._held())
        if isinstance(held, HeldPose):
            self._form.take(number, held)

    def _notice_changes(self) -> None:
        station, values = self._sources.station, self._studies.measurements
        seat = next((each for each in station.channels if each.kind is Kind.SEAT_POSITION), None) if station else None
        self._shell.subject.expect_knee(has_seat=seat is not None)
        sensor = station and seat and (station.simulated, seat.name, seat.gain, seat.offset, seat.value_unit)
        now = {"The seat's sensor or its calibration": sensor, "The foot-plate hole": values.get("foot_hole")}
        for what, state in now.items():
            if state is None:
                continue
            if self._last.get(what, state) != state and any(key in values for key, _ in POSE_KEYS):
                text = f"{what} has changed since the knee poses were taken, so the knee angle may be wrong."
                self._shell.tell(text, "warning", {"Take them again": self._start_again})
            self._last[what] = state

    def _start_again(self) -> None:
        self._form.clear()
        self._shell.notice.clear()
        self._shell.go_to("Subject")
        self._shell.subject.form.show_poses()

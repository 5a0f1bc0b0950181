"""The subject relaxes and contracts on cue, one muscle after another, to show that each lead is on its muscle."""

from typing import Literal

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QPushButton

from ....acquisition.devices.base import Instruction
from ....acquisition.simulators.replay import Replay
from ....acquisition.store import days
from ....analysis.live import lead_check
from ....analysis.live.lead_check import Response, Verdict, judge_leads, response_of
from ....analysis.live.readiness import placement_hint
from ....analysis.model import Channel, InputError, counted, errors_to, listed
from ....analysis.model.anatomy import Muscle
from ....analysis.model.leads import swapped
from ....widgets.shell import Shell
from ..jobs import every
from ..studies import Studies
from .live_channels import LiveChannels, Remap
from .sources import Sources

Phase = Literal["closed", "relax", "contract", "judged"]
Lead = tuple[Muscle, str]
"""A muscle and the name of its channel, which is empty if that is to be found."""

_TITLES = {
    "confirmed": "Confirmed",
    "swapped": "Swapped leads?",
    "found": "Found a channel",
    "both": "Both sides responded",
    "unclear": "Not clear",
    "silent": "No response",
}


class LeadChecks(QObject):
    """Runs on sample time, so that cues and signals agree however late the samples come.

    A confirmation lasts until the session, the day or the channel changes.
    """

    changed = Signal()

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, live: LiveChannels, remap: Remap) -> None:
        super().__init__(shell)
        self._shell, self._page, self._panel = shell, shell.devices, shell.devices.check
        self._studies, self._sources, self._live, self._remap = studies, sources, live, remap
        self.phase: Phase = "closed"
        self.verdict: Verdict | None = None
        self._leads: list[Lead] = []
        self._place, self._began_s, self._cued_s = 0, 0.0, 0.0
        self._last_said = ""
        self._session, self._confirmed_at = studies.session, days.now()
        every(50, self, self._tick)
        panel = self._panel
        self._page.check_requested.connect(self._check_all)
        self._page.chosen.check_requested.connect(self._check_chosen)
        panel.again_requested.connect(lambda: self._ask(self._place))
        panel.next_requested.connect(lambda: self._ask(self._place + 1))
        panel.mend_requested.connect(self._mend)
        panel.close_requested.connect(self.close)
        for interruption in (self._page.muscle_chosen, self._page.signals.chosen, self._page.tabs.currentChanged):
            interruption.connect(self.close)
        shell.step_changed.connect(self.close)
        sources.station_changed.connect(self.close)
        studies.session_changed.connect(self._forget_if_outdated)

    @property
    def unconfirmed(self) -> list[Channel]:
        return [c for c in self._live.channels if c.kind.is_muscle and c.muscle and c not in self._live.confirmed]

    @property
    def can_be_asked(self) -> bool:
        """Whether any muscle's signal comes from somebody who can hear a cue."""
        inputs = self._sources.station.inputs if self._sources.station else []
        return any(channel.kind.is_muscle and not isinstance(link.device, Replay) for link, _, channel in inputs)

    @property
    def next_button(self) -> QPushButton | None:
        """What to press next in the panel; none while the subject is at work."""
        panel = self._panel
        if self.phase != "judged":
            return None
        if self.verdict is None or self.verdict.outcome == "confirmed":
            return panel.close_button
        return panel.mend_button if self.verdict.other else panel.again_button

    def close(self) -> None:
        if self.phase != "closed":
            had_focus = self._panel.isAncestorOf(self._page.focusWidget() or self._page)
            self._enter("closed", None)
            if had_focus:
                self._page.body.setFocus()

    def _check_all(self) -> None:
        """Those that are not confirmed yet; or, if all are, all again."""
        channels = self.unconfirmed or [c for c in self._live.channels if c.kind.is_muscle and c.muscle]
        self._begin([(Muscle.of(channel), channel.name) for channel in channels])

    def _check_chosen(self) -> None:
        if self._live.muscle is not None:
            self._begin([(self._live.muscle, self._live.channel.name if self._live.channel else "")])

    def _begin(self, leads: list[Lead]) -> None:
        self._page.show_view("Body map")
        self._shell.notice.clear()
        if not any(channel.kind.is_muscle for channel in self._live.channels):
            self._shell.tell("No EMG or MMG is coming in. Connect a device that sends it.", "warning")
        elif not self.can_be_asked:
            why = "A replayed file cannot contract a muscle on cue. Try the check with a subject or a simulator."
            self._shell.tell(why, "warning")
        elif not leads:
            self._shell.tell("No channel has a muscle yet. Click one on the figure, and choose its channel.", "warning")
        else:
            self._leads, self._last_said = leads, ""
            self._ask(0)

    def _ask(self, place: int) -> None:
        monitor = self._sources.monitor
        if monitor is None or self._studies.locked:
            self.close()
        elif place == len(self._leads):
            self._sum_up()
        else:
            monitor.update()
            self._place, self._began_s, self.verdict = place, monitor.now_s, None
            muscle, name = self._leads[place]
            if name:
                self._live.choose_channel(name)
            self._panel.place.say(f"{place + 1} of {len(self._leads)}" if len(self._leads) > 1 else "", "muted")
            self._panel.next_button.setVisible(len(self._leads) > 1)
            coming = f"Keep still. Next is the {muscle.words}. {_action(muscle)}"
            self._panel.show_cue("Relax", f"{coming}\n{self._last_said}".strip(), is_effort=False)
            self._last_said = ""
            self._enter("relax", Instruction())

    def _enter(self, phase: Phase, instruction: Instruction | None) -> None:
        self.phase = phase
        if self._sources.station is not None:
            self._sources.station.instruct(instruction)
        self._page.show_check(phase != "closed")
        if self.next_button is not None:
            self.next_button.setFocus()
        self.changed.emit()

    def _tick(self) -> None:
        self._forget_if_outdated()
        station, monitor = self._sources.station, self._sources.monitor
        if self.phase == "closed":
            return
        if station is None or monitor is None or self._studies.locked:
            self.close()
        elif not any(link.state == "streaming" for link, _, channel in station.inputs if channel.kind.is_muscle):
            self.close()
            self._shell.tell("The check has stopped, because no muscle's signal is coming in.", "warning")
        elif self.phase != "judged" and monitor.now_s < self._began_s:  # A replay in the rig has started again.
            self._ask(self._place)
        elif self.phase == "relax":
            elapsed_s = monitor.now_s - self._began_s
            self._panel.progress.setValue(round(100 * min(elapsed_s / lead_check.RELAX_S, 1)))
            if elapsed_s >= lead_check.RELAX_S:
                self._cued_s, muscle = monitor.now_s, self._leads[self._place][0]
                detail = f"{_action(muscle)} Hold it, and keep the other muscles relaxed.".strip()
                self._panel.show_cue(f"Contract the {muscle.words}", detail, is_effort=True)
                self._enter("contract", Instruction(muscle))
        elif self.phase == "contract":
            self._listen(monitor.now_s - self._cued_s)

    def _listen(self, elapsed_s: float) -> None:
        """A subject who is slow to respond gets more time."""
        self._panel.progress.setValue(round(100 * max(1 - elapsed_s / lead_check.CONTRACT_S, 0)))
        if elapsed_s < lead_check.CONTRACT_S or self._sources.analysis is None:
            return
        muscle, name = self._leads[self._place]
        channel = next((each for each in self._live.channels if each.name == name), None)
        verdict = judge_leads(muscle, channel, self._responses(elapsed_s), self._sources.analysis.faults)
        if verdict.outcome == "silent" and elapsed_s < lead_check.LONGEST_CONTRACT_S:
            return
        self.verdict = verdict
        self._live.confirmed -= {channel}
        if verdict.outcome == "confirmed" and channel is not None:
            self._live.confirmed.add(channel)
            self._confirmed_at = days.now()
        self._live.judge()
        if verdict.outcome == "confirmed" and len(self._leads) > 1:
            self._last_said = f"Confirmed: {verdict.text}"
            self._ask(self._place + 1)
            return
        remedy = "" if verdict.other is None else "Swap the two" if channel else f"Assign {verdict.other.name}"
        light = "good" if verdict.outcome in ("confirmed", "found") else "warning"
        self._panel.show_verdict(_TITLES[verdict.outcome], f"{muscle.title}: {verdict.text}", light, remedy)
        self._enter("judged", Instruction())

    def _responses(self, contracted_s: float) -> list[Response]:
        responses = []
        for channel in (each for each in self._live.channels if each.kind.is_muscle):
            if recent := self._live.recent(channel, contracted_s + self._cued_s - self._began_s):
                cue_s = recent.end_s - contracted_s
                spans_s = (recent.start_s, cue_s), (cue_s, recent.end_s)
                responses.append(response_of(channel, *map(recent.within, spans_s)))
        return [response for response in responses if response]

    def _mend(self) -> None:
        """And check it again, since only that shows that it was the right remedy."""
        (muscle, name), other = self._leads[self._place], self.verdict.other if self.verdict else None
        channels = self._live.channels
        with errors_to(self._shell.tell):
            if other is None or other not in channels:
                raise InputError("The channels have changed. Check the lead again.")
            if name:
                own = next(channel for channel in channels if channel.name == name)
                said, session = f"Swapped {own.name} and {other.name}.", self._studies.session
                if session is not None and session.trials():
                    said += " Record a new baseline. Earlier trials stay as they were: swap theirs in Review."
                self._remap(swapped(channels, own, other), said)
            else:
                self._live.assign(other, muscle)
                self._leads[self._place] = (muscle, self._live.channels[channels.index(other)].name)
            self._ask(self._place)

    def _sum_up(self) -> None:
        left = [channel.name for channel in self.unconfirmed]
        self._place, self.verdict = len(self._leads) - 1, None
        title = f"{counted(len(left), 'lead')} not confirmed" if left else "All leads confirmed"
        detail = f"Still to check: {listed(left, 8, ', ')}." if left else "This holds for today's session."
        self._panel.show_verdict(title, f"{detail}\n{self._last_said}".strip(), "warning" if left else "good")
        self._panel.next_button.hide()
        self._enter("judged", Instruction())

    def _forget_if_outdated(self) -> None:
        is_stale = bool(self._live.confirmed) and not days.is_same_visit(self._confirmed_at, days.now())
        if is_stale or self._studies.session != self._session:
            self._session = self._studies.session
            self._live.confirmed.clear()
            self.close()
            self.changed.emit()


def _action(muscle: Muscle) -> str:
    return placement_hint(muscle.code).partition("Check: ")[2].capitalize()

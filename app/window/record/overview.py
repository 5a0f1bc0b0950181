"""A protocol and its progress, in the words of the Record screen."""

import math
from collections.abc import Iterable

from ....acquisition.protocols.agenda import Duration, duration_of, total
from ....acquisition.protocols.protocol import Protocol, Step
from ....acquisition.protocols.runner import Runner
from ....analysis.model import counted, listed
from ....widgets.record.page import RecordPage
from ....widgets.record.step_list import StepRow

_OPEN_ENDS = {"failure": "until failure", "knee": "until knee drops", "stopped": "until stopped"}


class Overview:
    """Shows the session's run, or the steps of another protocol that has been chosen to follow it."""

    def __init__(self, page: RecordPage) -> None:
        self._page, self._panel = page, page.protocol
        self.shows_run = False
        self._pointed_at: object = None

    def show(self, chosen: Protocol | None, runner: Runner | None, is_idle: bool, is_recording: bool) -> None:
        """`is_recording` tells that the present step is being recorded, and `is_idle` that nothing is."""
        panel, step = self._panel, runner.step if runner else None
        run = runner if runner and (step or chosen == runner.progress.protocol) else None
        self.shows_run = run is not None
        if run is not None:
            rows, (line, state, outlook) = running_rows(run, is_recording), running_summary(run, is_recording)
        elif chosen is not None:
            rows, (line, outlook), state = list(map(planned_row, chosen.step)), planned_summary(chosen), "waiting"
        else:
            rows, line, state, outlook = [], "It cannot be read", "warning", "Edit it, or choose another"
        panel.steps.show_rows(rows)
        panel.show_summary(line, state, outlook)
        panel.show_running(step is not None)
        panel.show_paused(bool(run and step and run.paused and not step.is_recorded))
        panel.ask_power(chosen is not None and chosen.needs_power)
        panel.pause_button.setEnabled(step is not None and not step.is_recorded)
        panel.skip_button.setEnabled(is_idle and step is not None)
        panel.repeat_button.setEnabled(is_idle and run is not None and run.last_trial is not None)
        panel.go_button.setEnabled(is_idle and run is not None)
        panel.run_button.setEnabled(is_idle)
        self._page.name_by_step(step.title if step else "")

        # The list's choice follows the present step, or else what is missing, but only as that changes.
        states = [row.state for row in rows]
        place = next((states.index(each) for each in ("present", "missing") if each in states), -1)
        if (pointed_at := (id(run), place)) != self._pointed_at:
            self._pointed_at = pointed_at
            panel.steps.setCurrentRow(place)


def planned_row(step: Step) -> StepRow:
    return StepRow(step.title, "waiting", _length(step), _detail(step))


def whole_length(steps: Iterable[Step]) -> str:
    return _span(total(map(duration_of, steps)))


def planned_summary(protocol: Protocol) -> tuple[str, str]:
    order = "Run shuffles the trials" if sum(step.shuffle for step in protocol.step) > 1 else "Press Run to begin"
    return f"{counted(len(protocol.step), 'step')}, {whole_length(protocol.step)}", order


def running_rows(runner: Runner, is_recording: bool) -> list[StepRow]:
    progress, rows = runner.progress, []
    events, queue = {entry.step: entry.event for entry in progress.log}, progress.queue
    for number in progress.order:
        step, standing = progress.protocol.step[number], runner.standings.get(number)
        title, detail = step.title, _detail(step)
        if number == runner.number:
            rows.append(StepRow(title, "present", _now(runner, step, is_recording), detail))
        elif number in queue:
            again = "again, " if standing and standing.attempts else ""
            rows.append(StepRow(title, "waiting", ("next, " if number == queue[1] else again) + _length(step), detail))
        elif standing is None:
            is_done = events.get(number) == "done"
            rows.append(StepRow(title, "done" if is_done else "passed", "done" if is_done else "skipped", detail))
        elif standing.lack:
            rows.append(StepRow(title, "missing", standing.lack, detail))
        else:
            rows.append(StepRow(title, "done", "repeated" if len(standing.attempts) > 1 else "done", detail))
    return rows


def running_summary(runner: Runner, is_recording: bool) -> tuple[str, str, str]:
    """A line, its state as a light, and a second line."""
    step, queue = runner.step, runner.progress.queue
    behind = [each.name for each in runner.missing if each.run is not runner.progress or each.step not in queue]
    if step is None and not behind:
        return "Protocol complete", "good", "Any step can be recorded again"
    if step is None:
        return f"Missing: {listed(behind, 1 if behind[2:] else 2, ', ')}", "warning", "Press Go to, and record it"
    if not step.is_recorded:
        doing = ", paused" if runner.paused else ""
    else:
        doing = ": press Record" if not is_recording else ", passive" if runner.is_passive else ""
    whole = runner.all_left
    left = f"{_span(whole)} left" if whole.seconds else "no fixed end"
    outlook = left.capitalize() + (f"; {len(behind)} missing" if behind else "")
    return step.title + doing, "present", outlook


def _now(runner: Runner, step: Step, is_recording: bool) -> str:
    if step.is_recorded and not is_recording:
        return _length(step)
    if runner.is_passive:
        return f"passive {_clock(runner.remaining_s or 0)}"
    if step.until == "cycles":
        about = f", about {_clock(runner.step_left.seconds)}" if runner.step_left.bound == "about" else ""
        return f"{runner.cycles or 0} of {step.needed_cycles}{about}"
    if runner.remaining_s is None:
        return _length(step)
    return f"{'' if step.until == 'time' else 'at most '}{_clock(runner.remaining_s)} left"


def _length(step: Step) -> str:
    if step.until == "cycles":
        return counted(step.needed_cycles or 0, "cycle")
    return _OPEN_ENDS.get(step.until) or _clock(duration_of(step).seconds)


def _detail(step: Step) -> str:
    targets = (
        f"{step.rate_per_min:g} a minute" if step.rate_per_min else "",
        f"{step.power_w:g} W" if step.power_w else "",
        f"{step.power_pct:g} % of the 2000 m power" if step.power_pct else "",
    )
    return ". ".join(filter(None, (*targets, step.instruction)))


def _span(duration: Duration) -> str:
    """In minutes, unless it is short. What is "at least" is rounded down."""
    if duration.bound == "at least" and not duration.seconds:
        return "no fixed length"
    whole = math.floor if duration.bound == "at least" else math.ceil
    amount = f"{whole(duration.seconds / 60)} min" if duration.seconds >= 100 else f"{whole(duration.seconds)} s"
    return f"{duration.bound} {amount}".strip()


def _clock(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(seconds), 60)
    return f"{minutes}:{rest:02}"

"""Rule 16: when a ship has room for one more stream of ore."""

from __future__ import annotations

from bisect import insort
from fractions import Fraction

from portsched.model.arithmetic import exact
from portsched.model.plan import Task


class Intake:
    """What flows into one ship. It is given the ship's tasks in order of start."""

    def __init__(self, limit: float) -> None:
        self._limit = _exact(limit)
        self._running: list[tuple[Task, Fraction | int]] = []
        """With their rates, the last to end first."""
        self._peaks: list[tuple[Task, Fraction | int]] = []
        """Tasks that are over, with the flow in their last minute. It falls along the list."""

    def enter(self, task: Task, rate: float) -> Task | None:
        """Add a task. Returns the one whose end made room for it, if there ever was none."""
        while self._running and self._running[-1][0].end <= task.start:
            flow = sum(rate for _, rate in self._running)
            while self._peaks and self._peaks[-1][1] <= flow:
                self._peaks.pop()
            self._peaks.append((self._running.pop()[0], flow))
        blocker = self._last_above(self._limit - _exact(rate))
        insort(self._running, (task, _exact(rate)), key=lambda entry: -entry[0].end)
        return blocker

    def _last_above(self, room: Fraction | int) -> Task | None:
        flow: Fraction | int = 0
        for task, rate in self._running:
            flow += rate
            if flow > room:
                return task
        return next((task for task, flow in reversed(self._peaks) if flow > room), None)


def _exact(rate: float) -> Fraction | int:
    return int(rate) if rate == int(rate) else exact(rate)

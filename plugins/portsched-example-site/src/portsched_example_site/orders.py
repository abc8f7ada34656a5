"""Writes work orders: for each shift, what each reclaimer has to do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import portsched
from portsched_example_site.columns import priority, product

SHIFT_HOURS = 8
FIRST_SHIFT_HOUR = 6


class _Shifts:
    """Shifts follow the local clock. Where that is not known, they count from minute 0."""

    def __init__(self, terminal: portsched.Terminal) -> None:
        self._clock = portsched.Clock.of(terminal)

    def around(self, minute: int) -> tuple[int, int]:
        """The start and end of the shift that holds this minute."""
        if self._clock is None:
            start = minute - minute % (60 * SHIFT_HOURS)
            return start, start + 60 * SHIFT_HOURS
        time = self._clock.time(minute)
        hours_in = (time.hour - FIRST_SHIFT_HOUR) % SHIFT_HOURS
        begins = time - timedelta(hours=hours_in, minutes=time.minute)
        return self._clock.minute(begins), self._clock.minute(begins + timedelta(hours=SHIFT_HOURS))

    def during(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Every shift that meets [start, end)."""
        while start < end:
            shift = self.around(start)
            yield shift
            start = max(shift[1], start + 1)

    def show(self, minute: int) -> str:
        if self._clock is None:
            return f"minute {minute}"
        return f"{self._clock.time(minute):%Y-%m-%d %H:%M}"


def write(plan: portsched.Plan, path: Path) -> None:
    """A task is listed in every shift from its setting off to its end. Finished ones are not."""
    shifts = _Shifts(plan.instance.terminal)
    orders: dict[tuple[int, int], list[portsched.Task]] = defaultdict(list)
    for task in sorted(plan.tasks, key=lambda task: (task.reclaimer, task.start)):
        set_off = task.start - task.travel
        for shift in shifts.during(
            set_off if plan.now is None else max(set_off, plan.now), task.end
        ):
            orders[shift].append(task)
    lines = [f"WORK ORDERS  {plan.instance.terminal.name or ''}".rstrip()]
    if plan.violations:
        lines += ["", "NOT TO BE ISSUED", *(violation.message for violation in plan.violations)]
    else:
        for (start, end), tasks in sorted(orders.items()):
            lines += ["", f"Shift {shifts.show(start)} to {shifts.show(end)}"]
            for task in tasks:
                lines += _order(plan.instance, task, shifts, task.start < start)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _order(
    instance: portsched.Instance, task: portsched.Task, shifts: _Shifts, begun: bool
) -> list[str]:
    pile = instance.pile(task.pile)
    if task.delivery is None:
        ship = instance.ship_of(pile.id)
        tonnes, purpose = pile.tonnes, f"for {task.ship} (priority {priority(ship)})"
    else:
        tonnes, purpose = instance.delivery(task.delivery).tonnes, f"from {task.delivery}"
    load = f"{tonnes:,.0f} t {product(pile)}".rstrip()
    times = [f"start {shifts.show(task.start)}", f"end {shifts.show(task.end)}"]
    if task.travel and not begun:
        times.insert(0, f"set off {shifts.show(task.start - task.travel)}")
    verb = f"continue to {task.kind}" if begun else task.kind
    return [
        f"  {task.reclaimer}  {verb} {pile.id}, {load}, {purpose}",
        f"      yard {pile.yard}, {pile.from_m:g} to {pile.to_m:g} m; {', '.join(times)}",
    ]

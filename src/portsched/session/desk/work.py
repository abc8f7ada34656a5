"""One version of a planner's work, and each step from it to the next. Nothing here changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import portsched
from portsched._dataclass import dataclass
from portsched.evaluation.history import has_actuals
from portsched.language import Message, notes
from portsched.model.clock import Clock
from portsched.model.errors import InputError
from portsched.model.instance import Instance
from portsched.model.plan import Plan, carry_over
from portsched.model.request import Progress
from portsched.session.desk import places, wishes
from portsched.session.desk.edits import Edit, added, applied
from portsched.session.desk.sources import Reading
from portsched.session.session import Session
from portsched.solver.retime import retime


@dataclass(frozen=True)
class Work:
    """A file as it was read, the edits to it, and the plan, once there is one."""

    reading: Reading
    unedited: Instance
    edits: tuple[Edit, ...] = ()
    plan: Plan | None = None

    @property
    def edited(self) -> Instance:
        """The instance to save. The one to plan has been through the site's preparers too."""
        return applied(self.unedited, self.edits)

    @property
    def planned(self) -> Plan:
        if self.plan is None:
            raise InputError(Message("board.no_plan_yet"))
        return self.plan

    def earliest(self, pile: str) -> int:
        """The soonest time at which a pile may be dropped."""
        return places.earliest(self.planned, pile, self.edits, self.unedited)

    def with_pile(self, pile: str, reclaimer: str, start: int | None) -> Work:
        pins = places.pile_pins(self.planned, pile, reclaimer, start, self.earliest(pile))
        wished = wishes.with_pile(self.planned, pile, reclaimer, start)
        return self._retimed(added(self.edits, pins), wished, self.planned.earlier)

    def with_ship(self, ship: str, berth: str, before: str | None) -> Work:
        pin = places.ship_pin(self.planned, ship, berth, before)
        wished = wishes.with_ship(self.planned, ship, berth, before)
        return self._retimed(added(self.edits, [pin]), wished, self.planned.earlier)

    def without(self, number: int) -> Work:
        """Without one of the edits."""
        if number not in range(len(self.edits)):
            raise InputError(Message("board.no_such_place"))
        edits = self.edits[:number] + self.edits[number + 1 :]
        if self.plan is None:
            return replace(self, edits=edits)
        return self._retimed(edits, [self.plan], self.plan.earlier)

    def with_report(self, edits: Sequence[Edit]) -> Work:
        """After a shift's report. From here on, changes are counted from the plan in hand."""
        return self._retimed(added(self.edits, edits), [self.planned], self.planned)

    def reread(self, reading: Reading, instance: Instance) -> Work:
        """The same work on a newer file. An edit that no longer fits is dropped, with a warning."""
        old, new = Clock.of(self.unedited.terminal), Clock.of(instance.terminal)
        shift = old.lead_over(new) if old and new else 0
        has_new_record = has_actuals(instance) and _record(instance) != _record(self.unedited)
        kept: list[Edit] = []
        for edit in (edit.shifted(shift) for edit in self.edits):
            if edit.kind == "record" and has_new_record:
                notes.warn(Message("board.record_of_file"))
                continue
            try:
                applied(instance, [*kept, edit])
                kept.append(edit)
            except InputError as error:
                code = "board.edit_dropped" if edit.subject else "board.record_dropped"
                notes.warn(Message(code, name=edit.subject, reason=error.problems[0].message))
        work = Work(reading, instance, tuple(kept))
        if self.plan is None:
            return work
        wished = carry_over(self.plan, instance)
        if instance.terminal.objective != self.unedited.terminal.objective:
            wished = replace(wished, objective=instance.terminal.objective)
        earlier = self.plan if has_new_record else self.plan.earlier
        return work._retimed(work.edits, [wished], earlier)

    def searched(
        self, session: Session, progress: Callable[[Progress], bool], *, afresh: bool, turn: int
    ) -> Work:
        """With the best plan that a search finds. Each `turn` looks elsewhere.

        `afresh` starts from the plan that this one replaces, so that every move must pay.
        """
        if self.plan is None:
            instance = session.prepare(self.edited)
            return replace(self, plan=session.solve(instance, progress=progress))
        earlier = self.plan.earlier
        seed = session.settings.defaults.get("seed", 1) + (0 if afresh else turn)
        start = earlier if afresh else self.plan
        plan = session.solve(self.plan.instance, start, progress=progress, seed=seed)
        if not afresh:
            plan = portsched.evaluate(replace(plan, earlier=earlier, kept=None))
        if plan.violations:  # A machine on its way by one plan was not by the other.
            plan = retime(plan.instance, [plan], earlier)
        return replace(self, plan=plan)

    def _retimed(self, edits: tuple[Edit, ...], wished: list[Plan], earlier: Plan | None) -> Work:
        instance = portsched.prepare(applied(self.unedited, edits))
        earlier = earlier and _not_as_history(earlier, instance)
        plan = retime(instance, wished, earlier)
        old, queues = wished[0], wishes.queues_of(plan)
        if old is self.plan and queues != wishes.queues_of(old):
            # The rules have put ships in another order, which the machines may have to follow.
            plan = retime(instance, [old, wishes.with_queues(old, queues, {}, old)], earlier)
        return replace(self, edits=edits, plan=plan)


def _not_as_history(earlier: Plan, instance: Instance) -> Plan:
    """Here the record is all that has happened, even if it is empty: rule 14 must add nothing."""
    earlier, now = carry_over(earlier, instance), instance.terminal.now
    if now is None or has_actuals(instance):
        return earlier
    return replace(earlier, tasks=[task for task in earlier.tasks if task.start >= now])


def _record(instance: Instance) -> object:
    times = {
        (s.id, s.moored, s.sailed) for s in instance.ships if (s.moored, s.sailed) != (None,) * 2
    }
    return instance.actuals, times

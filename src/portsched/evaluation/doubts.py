"""History that cannot be true. It is held to no rule and is kept, but never in silence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import floor
from typing import Any

from portsched.evaluation.history import has_actuals
from portsched.evaluation.spells import Spell
from portsched.evaluation.violation import name as name_of
from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.arithmetic import exact
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.periods import within, worked_until
from portsched.model.plan import Remark, Task, remaining
from portsched.model.task import whole_tonnes

_SLACK = 2
"""Minutes by which two logs of one moment may differ."""
_LEEWAY = 0.1
"""The share by which a machine may beat its rate."""
_LINGER = 15
"""Minutes for which a row may stay open after a breakdown, or open before the repair is logged."""
_WEEK = 7 * 1440
_MOST_TOLD = 10


def doubts(instance: Instance, history: Sequence[Task], now: int | None) -> list[Remark]:
    """What cannot be true in history, as `history_of` gives it, each with its remedy."""
    return [] if now is None else list(_Doubts(instance, history, now))


def warn_of(remarks: Sequence[Remark]) -> None:
    """Give the doubts among these as warnings."""
    found = [remark for remark in remarks if remark.kind == "doubt"]
    for doubt in found[:_MOST_TOLD]:
        warn(Message("doubts.warning", fault=doubt.message, remedy=doubt.remedy))
    if len(found) > _MOST_TOLD:
        warn(Message("doubts.more", count=len(found) - _MOST_TOLD))


def moment(instance: Instance, minute: int) -> Message:
    """A minute as a sentence names it: as a clock time, where that is known."""
    with suppress(OverflowError):
        if (clock := Clock.of(instance.terminal)) is not None:
            return Message("summary.time", time=clock.time(minute))
    return Message("summary.minute", minute=minute)


class _Doubts:
    """Goes through history in order. A spell gets its first doubt only: the others often follow."""

    def __init__(self, instance: Instance, history: Sequence[Task], now: int) -> None:
        self._instance, self._history, self._now = instance, history, now
        self._at = partial(moment, instance)
        self._recorded = has_actuals(instance)
        self._open = {
            (row.delivery or row.pile, row.reclaimer, row.start): row
            for row in instance.actuals
            if row.end is None
        }
        self._moved: dict[tuple[str, str], Fraction] = {}
        self._users: dict[str, Task] = {}
        """The spell that ends last so far, on each machine and on all that is held."""

    def __iter__(self) -> Iterator[Remark]:
        tests = [self._untimely, self._in_two_places, self._too_much, self._in_downtime]
        tests += [self._too_quick, self._unfinished, self._no_such_way]
        for task in self._history:
            spell = Spell(self._instance, task)
            yield from islice(filter(None, (test(task, spell) for test in tests)), 1)
            self._moved[task.key] = self._moved.get(task.key, 0) + _tonnes(task)
            for id in (task.reclaimer, *spell.holds):
                self._users[id] = max(self._users.get(id, task), task, key=lambda task: task.end)
        yield from self._ships_ahead_of_time()
        yield from self._shared_berths()

    def _say(self, name: str, task: Task, **values: Any) -> Remark:
        ship = None if task.delivery else self._instance.ship_of(task.pile)
        values |= {"task": name_of(task), "reclaimer": task.reclaimer, "tonnes": task.tonnes}
        values["since"] = self._at(task.start)
        values["where"] = Message("doubts.in_actuals" if self._recorded else "doubts.in_plan")
        doubt = _doubt(name, ship.id if ship else None, **values)
        return replace(doubt, pile=task.pile, delivery=task.delivery)

    def _is_open(self, task: Task) -> bool:
        return (task.key[1], task.reclaimer, task.start) in self._open

    def _untimely(self, task: Task, _spell: Spell) -> Remark | None:
        """Work on a ship or a train that was not there."""
        if task.delivery is not None:
            early = self._instance.delivery(task.delivery).arrival - task.start
            return self._say("before_train", task, minutes=early) if early > _SLACK else None
        if (ship := self._instance.ship_of(task.pile)) is None:
            return None
        early = (ship.berthing if ship.moored is None else ship.moored) - task.start
        if early > _SLACK:
            name = "before_berthing" if ship.moored is None else "before_mooring"
            return self._say(name, task, minutes=early)
        if ship.sailed is not None and task.end - ship.sailed > _SLACK:
            return self._say("after_sailing", task, at=self._at(ship.sailed))
        return None

    def _in_two_places(self, task: Task, spell: Spell) -> Remark | None:
        for id in (task.reclaimer, *spell.holds):
            other = self._users.get(id)
            if other is None or min(other.end, task.end) - task.start <= _SLACK:
                continue
            if (other.key, other.start) == (task.key, task.start):
                return self._say("twice", task)
            name = "reclaimer_busy" if id == task.reclaimer else "equipment_busy"
            return self._say(name, task, resource=id, other=name_of(other))
        return None

    def _too_much(self, task: Task, _spell: Spell) -> Remark | None:
        whole, before = whole_tonnes(self._instance, task), self._moved.get(task.key, Fraction(0))
        if before >= whole and task.end - task.start > _SLACK:
            return self._say("nothing_left", task)
        if (total := before + _tonnes(task)) - whole >= 1 and before < whole:
            amounts = {"whole": whole, "total": total, "left": whole - before}
            return self._say("too_much", task, **{k: float(t) for k, t in amounts.items()})
        return None

    def _in_downtime(self, task: Task, spell: Spell) -> Remark | None:
        """A spell may span a stop, if it has the time for both the stop and its work."""
        down = within(spell.down, task.start, task.end)
        if _minutes(down) <= _SLACK or not task.tonnes:
            return None
        needed, working = spell.minutes_for(_tonnes(task)), spell.working(task.start, task.end)
        short = needed - working > _SLACK + min(_LEEWAY * needed, _minutes(down) / 2)
        (first, repaired), (broke, last) = down[0], down[-1]
        lost = {
            id: _minutes(within(self._instance.outages([id]), task.start, task.end))
            for id in spell.resources
        }
        values = {"resource": max(lost, key=lost.__getitem__), "minutes": max(lost.values())}
        values["possible"] = floor(min(_tonnes(task), spell.rate * working / 60))
        if not working:
            return self._say("all_in_downtime", task, **values)
        if first == task.start and (short or repaired - first > _LINGER):
            return self._say("starts_in_downtime", task, at=self._at(repaired), **values)
        if last == task.end and (short or last - broke > _LINGER):
            return self._say("ends_in_downtime", task, at=self._at(broke), **values)
        return self._say("through_downtime", task, **values) if short else None

    def _too_quick(self, task: Task, spell: Spell) -> Remark | None:
        needed, working = spell.minutes_for(_tonnes(task)), spell.working(task.start, task.end)
        if needed - working <= _SLACK + _LEEWAY * needed:
            return None
        # Of a spell under way, the planner has given only the tonnes up to now.
        ahead = spell.working(self._now, task.end) if self._is_open(task) else 0
        stated = _tonnes(task) - spell.rate * ahead / 60
        possible = floor(spell.rate * (working - ahead) / 60)
        amounts = {
            "stated": float(stated),
            "possible": possible,
            "missing": float(stated - possible),
        }
        return self._say("too_quick", task, minutes=working - ahead, **amounts)

    def _unfinished(self, task: Task, spell: Spell) -> Remark | None:
        """An end that is not yet known, and that the plan relies on all the same."""
        needed, working = spell.minutes_for(_tonnes(task)), spell.working(task.start, task.end)
        if row := self._open.get((task.key[1], task.reclaimer, task.start)):
            if row.tonnes is None and working - needed > _LINGER + _LEEWAY * needed:
                due = worked_until(spell.pauses, task.start, needed)
                return self._say("overdue", task, at=self._at(due))
        elif task.end > self._now and self._recorded:
            return self._say("ends_after_now", task, at=self._at(task.end))
        elif task.end > self._now and working - needed > _WEEK:
            return self._say("endless", task, at=self._at(task.end), minutes=needed)
        return None

    def _no_such_way(self, task: Task, spell: Spell) -> Remark | None:
        """A pile on another machine than it was pinned to breaks a rule, but can be true."""
        machine, yard = (
            self._instance.reclaimer(task.reclaimer),
            self._instance.pile(task.pile).yard,
        )
        rate = machine.stack_rate_t_h if task.delivery else machine.rate_t_h
        if not spell.routes and not (rate and yard in machine.yards):
            return self._say("cannot_take", task)
        if spell.routes and task.route not in (None, *spell.routes):
            return self._say("wrong_route", task, route=task.route)
        return None

    def _ships_ahead_of_time(self) -> Iterator[Remark]:
        for ship in self._instance.ships:
            times = {"not_yet_sailed": ship.sailed, "not_yet_moored": ship.moored}
            for name, at in times.items():
                if at is not None and at > self._now:
                    yield _doubt(name, ship.id, at=self._at(at))
                    break

    def _shared_berths(self) -> Iterator[Remark]:
        """A ship that came to a berth before the one there had finished."""
        there: dict[str, tuple[float, str]] = {}
        for came, left, id, berth in sorted(self._stays()):
            until, other = there.get(berth, (came, id))
            if until - came > _SLACK:
                yield _doubt("berth_taken", id, at=self._at(came), other=other, berth=berth)
            there[berth] = max((until, other), (left, id))

    def _stays(self) -> Iterator[tuple[int, float, str, str]]:
        """From when to when, at least, each ship has been at which berth."""
        instance, left = self._instance, remaining(self._instance, self._history)
        spells: dict[str, list[Task]] = {}
        for task in self._history:
            if task.delivery is None and (ship := instance.ship_of(task.pile)):
                spells.setdefault(ship.id, []).append(task)
        for ship in instance.ships:
            tasks, berths = spells.get(ship.id, []), instance.berths_for(ship.id)
            berth = tasks[0].berth if tasks else berths[0] if len(berths) == 1 else None
            came = tasks[0].start if tasks and ship.moored is None else ship.moored
            if berth is None or came is None:
                continue
            if ship.sailed is not None:
                yield came, ship.sailed, ship.id, berth
            elif all(left.get(("reclaim", pile)) == 0 for step in ship.steps for pile in step):
                yield came, max(task.end for task in tasks), ship.id, berth
            else:
                yield came, float("inf"), ship.id, berth


def _doubt(name: str, ship: str | None, **values: Any) -> Remark:
    fault = Message(f"doubts.fault_{name}", ship=ship, **values)
    remedy = Message(f"doubts.mend_{name}", ship=ship, **values)
    return Remark(kind="doubt", message=fault, remedy=remedy, ship=ship)


def _minutes(periods: Sequence[tuple[int, int]]) -> int:
    return sum(end - start for start, end in periods)


def _tonnes(task: Task) -> Fraction:
    return exact(task.tonnes or 0)

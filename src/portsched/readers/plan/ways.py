"""Berths, routes and spells: what one row of a plan means for the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from portsched._dataclass import dataclass
from portsched.language import Message, first_few
from portsched.model.errors import Problem
from portsched.model.instance import Instance, ways_of
from portsched.model.values import shown
from portsched.readers.plan.tasks import StatedTask
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.table import Found


def berth_ids(instance: Instance) -> set[str]:
    """Those with a row, and those that only a ship names."""
    named = (berth for ship in instance.ships for berth in (ship.berth, *ship.berths) if berth)
    return {*named, *(berth.id for berth in instance.berths)}


def route_ids(instance: Instance) -> set[str]:
    """Those with a row, and those that a berth's `loaders` stand for."""
    return {route.id for routes in ways_of(instance).routes.values() for route in routes}


def called_berths(
    found: Found, values: Values, instance: Instance, findings: Findings
) -> dict[str, str]:
    """The berth of each ship, from the `calls` of a JSON plan."""
    ships = {ship.id for ship in instance.ships}
    berths: dict[str, str] = {}
    for entry, (ship, berth) in enumerate(zip(values["ship"], values["berth"], strict=True)):
        if berth is None:
            continue
        if ship not in ships:
            message = Message("plan_files.call_of_no_ship", ship=shown(ship))
            findings.warn(found.at(message, entry, "ship"), "call")
        elif berths.setdefault(ship, berth) != berth:
            message = Message("plan_files.two_berths", ship=ship, berths=[berths[ship], berth])
            findings.error(found.at(message, entry, "berth"))
    return berths


@dataclass
class Ways:
    """Settles the tasks, which are those of the rows of `found`."""

    found: Found
    tasks: Sequence[StatedTask]
    instance: Instance
    now: int | None
    findings: Findings

    def settle(self, called: Mapping[str, str], moored: Mapping[str, str]) -> None:
        """The two give ships' berths: those of the file's calls, and those of the actuals."""
        by_ship: defaultdict[str, list[int]] = defaultdict(list)
        for entry, task in enumerate(self.tasks):
            if task.delivery is None and (ship := self.instance.ship_of(task.pile or "")):
                by_ship[ship.id].append(entry)
        for id, entries in by_ship.items():
            self._follow_new_berth(id, entries)
            tasks = [self.tasks[entry] for entry in entries]
            is_stated = any(task.berth for task in tasks)
            self._fill_in_berth(id, tasks, called.get(id, None if is_stated else moored.get(id)))
        for entry, task in enumerate(self.tasks):
            if task.route and task.edits & {"reclaimer", "berth", "pile", "delivery"}:
                self._follow_with_route(entry, task)
        self._follow_new_tonnes()

    def _at(self, message: str, entry: int, column: str) -> Problem:
        return self.found.at(message, entry, column)

    def _follow_new_berth(self, ship: str, entries: list[int]) -> None:
        """A ship lies at one berth, so an edit in one of its rows is meant for all."""
        edited = {
            berth: entry
            for entry in entries
            if "berth" in self.tasks[entry].edits and (berth := self.tasks[entry].berth)
        }
        if len(edited) > 1:
            message = Message("plan_files.two_berths", ship=ship, berths=list(edited)[:2])
            self.findings.error(self._at(message, list(edited.values())[1], "berth"))
        for berth, entry in edited.items():
            others = [self.tasks[n] for n in entries if self.tasks[n].berth != berth]
            for task in others:
                task.berth, task.edits = berth, task.edits | {"berth"}
                self._drop_stale_end(task)
            if others:
                message = Message("plan_files.berth_for_all", ship=ship, berth=berth)
                self.findings.note(self._at(message, entry, "berth"), "berth")

    def _fill_in_berth(self, ship: str, tasks: list[StatedTask], called: str | None) -> None:
        """Rows without one take the call's berth, the other rows', or that of their routes."""
        if all(task.berth for task in tasks):
            return
        berths = {called} if called else {task.berth for task in tasks if task.berth}
        if not berths and len(possible := self.instance.berths_for(ship)) > 1:
            berths = set(possible)
            for task in tasks:
                modes = (m for m in task.modes(self.instance) if m.reclaimer == task.reclaimer)
                berths &= {m.berth for m in modes if task.route in (None, m.route)} or berths
        if len(berths) == 1:
            for task in tasks:
                task.berth = task.berth or next(iter(berths))

    def _follow_with_route(self, entry: int, task: StatedTask) -> None:
        """A route that no longer fits gives way to the only one, or to the one over its belts."""
        modes = task.modes(self.instance)
        open_to = {mode.route: mode for mode in modes if mode.reclaimer == task.reclaimer}
        if "route" in task.edits or task.route in open_to or not open_to:
            return
        belts = {route.id: set(route.conveyors) for route in self.instance.routes}
        old, task.route = task.route or "", None
        alike: list[str | None] = [
            id for id in open_to if id in belts and belts[id] == belts.get(old)
        ]
        if len(routes := alike or list(open_to)) > 1:
            message = Message("plan_files.choose_route", old=old, routes=first_few(_named(routes)))
            self.findings.warn(self._at(message, entry, "route"), "choose route")
        elif routes[0] is not None:
            task.route = routes[0]
            message = Message("plan_files.route_follows", old=old, route=task.route)
            self.findings.note(self._at(message, entry, "route"), "route follows")

    def _follow_new_tonnes(self) -> None:
        """The spell that is still to come moves whatever the earlier ones leave."""
        changed = {task.key for task in self.tasks if "tonnes" in task.edits}
        for entry, task in enumerate(self.tasks):
            is_to_come = self.now is not None and task.start >= self.now
            if is_to_come and task.key in changed and task.tonnes is None:
                self._drop_stale_end(task)
                message = Message("plan_files.rest_follows", task=task.key[1])
                self.findings.note(self._at(message, entry, "tonnes"), "rest follows")

    def _drop_stale_end(self, task: StatedTask) -> None:
        is_history = self.now is not None and task.start < self.now
        if task.stale_end and not is_history:
            task.end = task.moved_from = None


def _named(routes: Sequence[str | None]) -> list[str]:
    return [route for route in routes if route is not None]

"""A planner's edits. Each sets columns of the instance, so a saved workbook carries them all."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from typing import Any, Literal

from portsched._dataclass import dataclass
from portsched.language import Message
from portsched.model.errors import InputError
from portsched.model.instance import Instance
from portsched.model.records import Actual, Downtime

Cells = Mapping[str, Any]
"""Values by column."""
_TIMES = frozenset({"ready", "berthing", "queued", "moored", "sailed", "start", "end"})


@dataclass(frozen=True)
class Edit:
    """The first three kinds are pins. `subject` is the pile, ship or resource that it is about."""

    kind: Literal["reclaimer", "start", "berth", "late", "down", "record"]
    subject: str = ""
    piles: Mapping[str, Cells] = field(default_factory=dict)
    ships: Mapping[str, Cells] = field(default_factory=dict)
    downtime: Sequence[Cells] = ()
    """Rows to add."""
    actuals: Sequence[Cells] = ()
    """With `now`, the whole record of what has happened."""
    now: int | None = None
    before: str | None = None
    """The ship that a pinned ship was put ahead of."""

    def supersedes(self, other: Edit) -> bool:
        """Whether both say the same kind of thing. A machine may be down more than once."""
        same = (self.kind, self.subject) == (other.kind, other.subject)
        return same and list(self.downtime) == list(other.downtime)

    def shifted(self, minutes: int) -> Edit:
        """The same edit for an instance whose minute 0 is this much sooner."""

        def moved(cells: Cells) -> Cells:
            times = (name for name in _TIMES if cells.get(name) is not None)
            return {**cells, **{name: cells[name] + minutes for name in times}}

        return replace(
            self,
            piles={id: moved(cells) for id, cells in self.piles.items()},
            ships={id: moved(cells) for id, cells in self.ships.items()},
            downtime=[*map(moved, self.downtime)],
            actuals=[*map(moved, self.actuals)],
            now=None if self.now is None else self.now + minutes,
        )


def added(edits: Iterable[Edit], new: Sequence[Edit]) -> tuple[Edit, ...]:
    """The edits with some more, which take the place of those that they supersede."""
    return *(old for old in edits if not any(edit.supersedes(old) for edit in new)), *new


def applied(instance: Instance, edits: Sequence[Edit]) -> Instance:
    """The instance after the edits, in order. An InputError if that is no valid instance."""
    if not edits:
        return instance
    tables: dict[str, Any] = {
        "piles": _changed(instance.piles, [edit.piles for edit in edits]),
        "ships": _changed(instance.ships, [edit.ships for edit in edits]),
        "downtime": [*instance.downtime, *(Downtime(**row) for e in edits for row in e.downtime)],
    }
    for edit in edits:
        if edit.now is not None:
            tables["actuals"] = [_actual(instance, row) for row in edit.actuals]
            tables["terminal"] = replace(instance.terminal, now=edit.now)
    return replace(instance, **tables)


def _changed(records: Sequence[Any], changes: Iterable[Mapping[str, Cells]]) -> list[Any]:
    by_id = {record.id: record for record in records}
    for id, cells in (pair for change in changes for pair in change.items()):
        if id not in by_id:
            raise InputError(Message("board.not_in_file", name=id))
        by_id[id] = replace(by_id[id], **cells)
    return list(by_id.values())


def _actual(instance: Instance, cells: Cells) -> Actual:
    """A row that the file has too keeps the site's own columns."""
    new = Actual(**cells)
    for old in instance.actuals:
        if (old.delivery or old.pile, old.start) == (new.delivery or new.pile, new.start):
            return replace(new, extra=old.extra)
    return new

"""Makes references spell ids as their own tables do, forgiving case and spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from portsched.formats.text import loose_key
from portsched.language import Message
from portsched.model.validation.links import EQUIPMENT
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.berths import doubt_berths
from portsched.readers.tables.cells import Values
from portsched.readers.tables.table import Found

_Column = tuple[str, str]
"""A table's name and a column's."""

_REFERENCES = {
    "piles": [
        ("ships", "piles"),
        ("deliveries", "pile"),
        ("durations", "pile"),
        ("actuals", "pile"),
    ],
    "reclaimers": [
        ("piles", "reclaimer"),
        ("piles", "reclaimers"),
        ("durations", "reclaimer"),
        ("routes", "reclaimer"),
        ("actuals", "reclaimer"),
    ],
    "ships": [("piles", "ship")],
    "deliveries": [("actuals", "delivery")],
}
"""The columns that name the rows of each table."""
_BERTHS = [("berths", "id"), ("ships", "berth"), ("ships", "berths")]

_DITTO = re.compile(r"""["'“”„〃″’]+|-"-|idem|ditto|same""")
_PLACEHOLDERS = ("tba", "tbc", "tbd", "tbn", "none", "any", "?", "nenhum", "adefinir")


def ids_in(values: Iterable[Any]) -> Iterator[str]:
    """Every id in a column of ids, of lists or of steps."""
    for value in filter(None, values):
        if isinstance(value, str):
            yield value
        elif isinstance(value, tuple):
            for entry in value:
                yield from entry if isinstance(entry, tuple) else (entry,)


class Known:
    """A set of ids, and the one that a reference means where that is beyond doubt."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)
        self._loose: dict[str, str | None] | None = None

    def __contains__(self, id: str) -> bool:
        return self.spelling(id) in self._ids

    def spelling(self, id: str) -> str:
        if id in self._ids:
            return id
        if self._loose is None:
            self._loose = {}
            for known in self._ids:
                key = loose_key(known)
                self._loose[key] = None if key in self._loose else known
        return self._loose.get(loose_key(id)) or id


class References:
    """Respells the references in the tables' values, in place."""

    def __init__(
        self, found: Mapping[str, Found], values: Mapping[str, Values], findings: Findings
    ) -> None:
        self._found, self._values, self._findings = found, values, findings

    def resolve(self) -> None:
        for target, columns in _REFERENCES.items():
            self._refer([(target, "id")], *columns)
        yards, rail = ("reclaimers", "yards"), ("reclaimers", "rail")
        self._unify(("piles", "yard"), yards)
        self._unify(*_BERTHS)
        self._unify(*EQUIPMENT)
        self._unify(rail)
        self._refer([("reclaimers", "id"), *EQUIPMENT, *_BERTHS], ("downtime", "resource"))
        self._refer(_BERTHS, ("routes", "berth"))
        self._refer([("routes", "id"), ("berths", "loaders")], ("actuals", "route"))
        self._doubt_names(yards, ("piles", "yard"))
        for column in EQUIPMENT:
            self._doubt_names(column, column)
        for column in _BERTHS[1:]:
            self._doubt_names(column, _BERTHS[0])
        rows, ships = self._values["berths"]["id"], self._values["ships"]
        doubt_berths(self._found["berths"], rows, self._found["ships"], ships, self._findings)
        self._doubt_names(rail, rail)

    def _cells(self, column: _Column) -> list[Any]:
        """None at all for a column that the file lacks, which spares a walk over its rows."""
        table, name = column
        return self._values[table][name] if name in self._found[table].fields else []

    def _warn(self, message: str, column: _Column, entry: int | None, kind: str = "name") -> None:
        self._findings.warn(self._found[column[0]].at(message, entry, column[1]), kind)

    def _respell(self, column: _Column, spelling: Callable[[str], str]) -> None:
        cells = self._cells(column)
        changes = {id: new for id in set(ids_in(cells)) if (new := spelling(id)) != id}
        for entry, cell in enumerate(cells if changes else ()):
            for id in ids_in([cell]):
                if id in changes:
                    message = Message("tables.respelt", id=shown(id), meant=shown(changes[id]))
                    self._findings.routine(
                        self._found[column[0]].at(message, entry, column[1]), "spelling"
                    )
            cells[entry] = _changed(cell, changes)

    def _refer(self, targets: Sequence[_Column], *columns: _Column) -> None:
        if not any(any(self._cells(column)) for column in columns):
            return
        known = Known(id for target in targets for id in ids_in(self._cells(target)))
        for column in columns:
            self._respell(column, known.spelling)

    def _unify(self, *columns: _Column) -> None:
        """Names that no table defines are one name if only their case and spaces differ.

        They stay apart where each has a row in `berths`, or each is a yard with piles and machines.
        """
        counts = Counter(id for column in columns for id in ids_in(self._cells(column)))
        mentions = [set(ids_in(self._cells(column))) for column in columns]
        defined = mentions[0] if columns[0][1] == "id" else set()
        if columns[0][1] == "yard":
            defined = mentions[0] & mentions[1]
        groups: dict[str, list[str]] = {}
        for id, _ in counts.most_common():
            groups.setdefault(loose_key(id), []).append(id)
        meant: dict[str, str] = {}
        for spellings in groups.values():
            apart = [id for id in spellings if id in defined]
            if len(apart) > 1:
                message = Message("tables.kept_apart", ids=list(map(shown, apart)))
                self._warn(message, columns[0], None, "apart")
            else:
                meant |= dict.fromkeys(spellings, (apart or spellings)[0])
        for column in columns:
            self._respell(column, lambda id: meant.get(id, id))

    def _doubt_names(self, column: _Column, others: _Column) -> None:
        """Warn of a name that refers to nothing and so would quietly switch a rule off, or on."""
        if not any(self._cells(column)):
            return
        known = set(ids_in(self._cells(others)))
        unpadded = {id.lstrip("0"): id for id in sorted(known, reverse=True)}
        # C1/C2 and C2/C3 share a conveyor, where TR/01 and TR/02 share only a prefix.
        parts = Counter(part.strip() for id in known for part in set(id.split("/")))
        shared = {p for p, n in parts.items() if n > 1 and not p.isalpha() and not p.isdecimal()}
        known_parts = known | shared
        seen = set() if column == others else set(known)
        for entry, cell in enumerate(self._cells(column)):
            for id in () if cell is None or cell in seen else ids_in([cell]):
                if id not in seen and (doubt := _doubt(id, known_parts, unpadded)):
                    self._warn(doubt, column, entry)
                seen.add(id)


def _doubt(id: str, known: set[str], unpadded: Mapping[str, str]) -> str | None:
    if loose_key(id) in _PLACEHOLDERS:
        return Message("tables.placeholder", id=shown(id))
    if _DITTO.fullmatch(loose_key(id)):
        return Message("tables.ditto", id=shown(id))
    if (other := unpadded.get(id.lstrip("0"), id)) != id:
        return Message("tables.padded", id=shown(id), other=shown(other))
    if any(part != id and part in known for part in re.split(r"[ /|&-]+", id)):
        return Message("tables.unsplit_list", id=shown(id))
    return None


def _changed(value: Any, changes: Mapping[str, str]) -> Any:
    if isinstance(value, tuple):
        return tuple(_changed(item, changes) for item in value)
    return changes.get(value, value)

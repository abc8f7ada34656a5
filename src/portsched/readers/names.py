"""Recognises the names of tables and columns, whatever their case, accents and punctuation."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from portsched.model.spelling import closest
from portsched.readers import units
from portsched.readers.schema import TABLES, Column, Table

EXTRA = "extra"
_FILLERS = frozenset(("de", "da", "do", "das", "dos", "of", "the"))


class Rank(IntEnum):
    """How surely a heading means a column. The lower wins."""

    SITE = 0
    OURS = 1
    SYNONYM = 2
    LOOSE = 3


class Match(NamedTuple):
    """The column that a heading means, and what is left of the heading: its unit."""

    column: Column
    rank: Rank
    unit: str = ""


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", text).casefold()
    found = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    return tuple(word for word in found if word not in _FILLERS) or tuple(found)


def fold(text: str) -> str:
    """What is left of a name to compare."""
    return "".join(words(text))


def folded(names: str) -> list[str]:
    """Each name of a list in the schema."""
    return [fold(name) for name in names.split(",") if name]


@cache
def _synonyms(table: Table) -> dict[str, Match]:
    index: dict[str, Match] = {}
    for column in table.columns:
        index |= dict.fromkeys(folded(column.loosely), Match(column, Rank.LOOSE))
    for column in table.columns:
        names = folded(f"{column.english},{column.portuguese}")
        index |= dict.fromkeys(names, Match(column, Rank.SYNONYM))
    return index | {fold(column.name): Match(column, Rank.OURS) for column in table.columns}


def match_heading(heading: str, table: Table, site: Mapping[str, str]) -> Match | None:
    """The column that a heading names. `site` maps the site's own headings to our columns."""
    if is_marked_extra(heading, site):
        return None
    own = {fold(k): Match(table.column(v), Rank.SITE) for k, v in site.items() if v != EXTRA}
    for column in table.columns:
        if heading == column.name and fold(heading) not in own:
            return Match(column, Rank.OURS)
    parts = words(heading)
    if found := own.get("".join(parts)):
        return found._replace(unit=_trailing_unit(parts, found.column))
    unbracketed = len(words(re.split(r"[(\[]", heading)[0]))
    for length in range(len(parts), 0, -1):
        name, rest = "".join(parts[:length]), " ".join(parts[length:])
        if found := own.get(name) or _synonyms(table).get(name):
            if not rest:
                return found._replace(
                    unit=name if found.rank is Rank.LOOSE and name == "kt" else ""
                )
            if units.belongs(rest, found.column.kind):
                return found._replace(unit=rest)
            if length >= unbracketed and not _measures_something_else(found, rest):
                return found._replace(unit=rest)
    return None


def _measures_something_else(match: Match, unit: str) -> bool:
    """For one, "Available (t)" is not the time from which a pile is available."""
    return match.rank >= Rank.SYNONYM and not match.column.required and units.belongs(unit, "mass")


def is_marked_extra(heading: str, site: Mapping[str, str]) -> bool:
    """Whether a heading is declared the site's own, by "extra." before it or in the settings."""
    marked = (fold(name) for name, ours in site.items() if ours == EXTRA)
    return heading.startswith(f"{EXTRA}.") or fold(heading) in marked


def _trailing_unit(parts: tuple[str, ...], column: Column) -> str:
    """The unit at the end of a heading that the site has mapped as a whole."""
    endings = (" ".join(parts[start:]) for start in range(len(parts)))
    return next((end for end in endings if units.belongs(end, column.kind)), "")


def resembled(heading: str, table: Table) -> Column | None:
    """The column of which a heading may be a misspelling."""
    index = {name: m.column for name, m in _synonyms(table).items() if m.rank < Rank.LOOSE}
    for name in (fold(heading), fold(re.split(r"[(\[]", heading)[0])):
        near = closest(name, index)
        if near is not None and (len(name) > 4 or near[0] == name[0]):
            return index[near]
        for known, column in index.items():
            if len(name) > 2 and name[0] == known[0] and sorted(name) == sorted(known):
                return column
    return None


def is_known_heading(text: str) -> bool:
    """Whether any table has a column of this name."""
    name = fold(re.split(r"[(\[]", text)[0])
    return name in ("setting", "value") or any(name in _synonyms(table) for table in TABLES)


def is_portuguese(heading: str, column: Column) -> bool:
    """Whether a column goes by one of its Portuguese names."""
    return fold(re.split(r"[(\[]", heading)[0]) in folded(column.portuguese)

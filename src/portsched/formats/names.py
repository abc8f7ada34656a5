"""Recognises the names of tables and columns, whatever their case, accents and punctuation."""

from __future__ import annotations

import re
import unicodedata
from collections import ChainMap
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from portsched.formats import units
from portsched.formats.schema import IN_MARKERS, TABLES, Column, Table
from portsched.formats.settings import Settings
from portsched.language.catalogue import translations
from portsched.model.columns import MINUTES

EXTRA = "extra"
CSV_EXTENSIONS = (".csv", ".tsv")
TEXT_EXTENSION = ".txt"
"""Tide tables are published as such files. No other table is read from one."""
_EXTENSION = re.compile(r"\.(csv|txt)$")
_MARKER_WORDS = frozenset(("marker", "markers", "baliza", "balizas"))
_QUALIFIERS = re.compile("n[or]?|number|numero|id|name|code|wet|planned|previst[ao]")
_FILLERS = frozenset(("de", "da", "do", "das", "dos", "of", "the"))
DAY_WORDS = frozenset(("date", "day", "data", "dia"))
HOUR_WORDS = frozenset(("time", "hour", "hora", "horario", "hh"))
_TIME_WORDS = DAY_WORDS | HOUR_WORDS | {"e", "and"}
_EFFECTIVE = (
    "effective actual average avg net operating operational practical "
    "real efetiva efetivo media liquida operacional pratica praticada"
)
_NOMINAL = "nominal design rated nameplate peak max maximum theoretical projeto pico maxima teorica"
_GRADES = dict.fromkeys(_EFFECTIVE.split(), -1) | dict.fromkeys(_NOMINAL.split(), 1)
GRADED = ("rate", "speed")
"""The kinds of column that sites keep both as built and as achieved."""

DURATION = replace(MINUTES, name="duration")(
    loosely="duration, length, hours, minutes, duracao, horas, minutos, tempo, tempo parado"
)
"""It stands in for `end`, in any table that requires one."""


class Rank(IntEnum):
    """How surely a heading means a column. The lower wins."""

    SITE = 0
    OURS = 1
    SYNONYM = 2
    LOOSE = 3
    PART = 4
    """A time's name with a word for its date or its hour."""


class Match(NamedTuple):
    """The column that a heading means, and what is left of the heading: its unit."""

    column: Column
    rank: Rank
    unit: str = ""
    grade: int = 0
    """Below 0 for an effective rate, above for a nominal one. The lower wins."""

    @property
    def is_exact(self) -> bool:
        """Whether the heading is our own name or one that the site has mapped."""
        return self.rank is Rank.SITE or (self.rank is Rank.OURS and not self.unit)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200]).replace("%", " percent ")
    letters = unicodedata.normalize("NFKD", text).casefold()
    found = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    return tuple(word for word in found if word not in _FILLERS) or tuple(found)


def fold(text: str) -> str:
    """What is left of a name to compare."""
    return "".join(words(text))


def folded(names: str) -> list[str]:
    """Each name of a list in the schema."""
    return [fold(name) for name in names.split(",") if name]


def match_table(
    name: str, settings: Settings, tables: Sequence[Table] = TABLES
) -> tuple[Table, Rank] | None:
    """The table that a name stands for, or (loosely) that a word in it stands for."""
    whole, parts = fold(name), set(words(name))
    for own, ours in settings.sheets.items():
        if whole == fold(_EXTENSION.sub("", own)):
            return next(((table, Rank.SITE) for table in tables if table.name == ours), None)
    for table in tables:
        if whole == table.name or whole in folded(table.synonyms):
            return table, Rank.OURS if whole == table.name else Rank.SYNONYM
    for table in tables:
        if whole in map(fold, translations(f"headings.{table.name}")):
            return table, Rank.SYNONYM
    for table in tables:
        if parts & {table.name, *folded(table.synonyms)}:
            return table, Rank.LOOSE
    return None


def is_extra_sheet(name: str, settings: Settings) -> bool:
    """Whether the settings declare a sheet or CSV file the site's own."""
    return any(
        ours == EXTRA and fold(name) == fold(_EXTENSION.sub("", own))
        for own, ours in settings.sheets.items()
    )


def table_named(name: str, settings: Settings) -> Table | None:
    """The table that a sheet or CSV file of this name is taken for, by its name alone."""
    table, rank = match_table(name, settings) or (None, Rank.LOOSE)
    return None if rank is Rank.LOOSE else table


@cache
def _columns(table: Table) -> dict[str, Column]:
    columns = {column.name: column for column in table.columns}
    return (
        {DURATION.name: DURATION} | columns
        if "end" in columns and columns["end"].required
        else columns
    )


@cache
def _synonyms(table: Table) -> dict[str, Match]:
    index: dict[str, Match] = {}
    for column in _columns(table).values():
        index |= dict.fromkeys(folded(column.loosely), Match(column, Rank.LOOSE))
    for column in table.columns:
        names = folded(f"{column.english},{column.portuguese}")
        index |= dict.fromkeys(names, Match(column, Rank.SYNONYM))
    index |= {fold(column.name): Match(column, Rank.OURS) for column in table.columns}
    for column in table.columns:
        for heading in translations(f"headings.{table.name}_{column.name}"):
            known = index.get(name := _before_bracket(heading))
            if known is None or known.column is not column:
                match = Match(column, Rank.SYNONYM)
                index = {name: match, fold(heading): match} | index
    return index


def match_heading(heading: str, table: Table, site: Mapping[str, str]) -> Match | None:
    """The column that a heading names. `site` maps the site's own headings to our columns."""
    if is_marked_extra(heading, site):
        return None
    match = _match_heading(heading, table, site)
    if (match is None or match.unit or match.rank is Rank.SITE) and names_markers(heading):
        match = _match_markers(heading, match, table)
    if match and match.column.name == "rate_t_h" and "laytime_t_day" in _columns(table):
        # A ship's loading rate by the day is that of its charter, and no limit of the ship.
        is_daily = match.rank >= Rank.SYNONYM and units.is_daily(match.unit)
        return match._replace(column=table.column("laytime_t_day")) if is_daily else match
    return match


def names_markers(text: str) -> bool:
    """Whether a heading or a unit speaks of yard markers."""
    return not _MARKER_WORDS.isdisjoint(words(text))


def in_markers(match: Match, table: Table) -> Match:
    """The match for the same position in markers, where the table has such a column."""
    twin = _columns(table).get(IN_MARKERS.get(match.column.name, ""))
    return Match(twin, match.rank) if twin else match


def _match_markers(heading: str, match: Match | None, table: Table) -> Match | None:
    """`Position (baliza)` is in markers, and `Baliza inicial (m)` in metres."""
    if _columns(table).keys().isdisjoint(IN_MARKERS.values()):
        return match
    is_mapped = match is not None and match.rank is Rank.SITE
    plain = match if is_mapped else _match(heading, _synonyms(table), without=_MARKER_WORDS)
    if plain is None or plain.column.name not in IN_MARKERS:
        return match
    return plain if plain.unit else in_markers(plain, table)


def _match_heading(heading: str, table: Table, site: Mapping[str, str]) -> Match | None:
    ours = _columns(table)
    own = {fold(k): Match(ours[v], Rank.SITE) for k, v in site.items() if v in ours}
    for column in table.columns:
        if heading == column.name and fold(heading) not in own:
            return Match(column, Rank.OURS)
    parts = words(heading)
    if found := own.get("".join(parts)):
        return found._replace(unit=_trailing_unit(parts, found.column))
    known = ChainMap(own, _synonyms(table))
    graded = _match(heading, known, without=_GRADES.keys())
    if graded and graded.column.kind in GRADED and not _GRADES.keys().isdisjoint(parts):
        rank = graded.rank if graded.rank is Rank.SITE else Rank.LOOSE
        return graded._replace(rank=rank, grade=sum(_GRADES.get(word, 0) for word in parts))
    if found := _match(heading, known):
        return found
    part = _match(heading, known, without=_TIME_WORDS)
    return Match(part.column, Rank.PART) if part and _is_clock_time(part) else None


def _is_clock_time(match: Match) -> bool:
    return match.column.kind == "time" and units.factor(match.unit, "time") == 1


def is_bare_time(heading: str) -> bool:
    """Whether a heading is just `Date` or the like, and does not say of what."""
    head = words(re.split(r"[(\[]", heading)[0])
    return bool(head) and _TIME_WORDS.issuperset(head)


def _match(
    heading: str, known: Mapping[str, Match], without: Set[str] = frozenset()
) -> Match | None:
    """The longest known name that a heading begins with, if the rest can be its unit."""
    parts = [word for word in words(heading) if word not in without]
    unbracketed = sum(word not in without for word in words(re.split(r"[(\[]", heading)[0]))
    for length in range(len(parts), 0, -1):
        name, rest = "".join(parts[:length]), " ".join(parts[length:])
        if found := known.get(name):
            if not rest:  # A heading such as "kt" or "Hours" is its own unit.
                is_unit = found.rank is Rank.LOOSE and units.belongs(name, found.column.kind)
                return found._replace(unit=name if is_unit else "")
            if units.belongs(rest, found.column.kind):
                return found._replace(unit=rest)
            if length >= unbracketed and not _measures_something_else(found, rest):
                return found._replace(unit=rest)
            if _QUALIFIERS.fullmatch(rest) and found.column.kind != "number":
                return found._replace(rank=Rank.LOOSE)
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
    """The column of which a heading may be a misspelling.

    This is stricter than a suggestion: "quality" is a site's column, and no slip for "quantity".
    """
    for slips in (0, 1, 2):
        for name in dict.fromkeys((fold(heading), _before_bracket(heading))):
            for known, match in _synonyms(table).items():
                if _slips_allowed(name, known, match) >= slips and _within(name, known, slips):
                    return match.column
    return None


def _slips_allowed(name: str, known: str, match: Match) -> int:
    rank = match.rank
    if rank is Rank.LOOSE or (name[:1] != known[0] and (rank > Rank.OURS or len(known) < 5)):
        return -1
    if rank is Rank.OURS:
        return 2 if len(known) > 5 and name[:1] == known[0] else 1
    # Sites have long had their own columns beside the newer ones: "Laycan fim" is no slip.
    return 2 if len(known) > 8 and match.column.format == 1 else int(len(known) > 3)


def _within(a: str, b: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one word into the other."""
    if a == b or slips == 0 or abs(len(a) - len(b)) > slips:
        return a == b
    while a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:]), (a[1:2] + a[:1] + a[2:], b)]
    return any(_within(*pair, slips - 1) for pair in rests)


def mentioned(heading: str, table: Table) -> Column | None:
    """The column whose name a longer heading begins with, as "Demurrage per week" does."""
    parts = words(heading)
    matches = (_synonyms(table).get("".join(parts[:n])) for n in range(len(parts) - 1, 0, -1))
    return next((match.column for match in matches if match and match.rank < Rank.LOOSE), None)


def bracketed(heading: str) -> str:
    """The words from a heading's first bracket on, where its unit would be."""
    return " ".join(words("".join(re.findall(r"[(\[](.*)", heading))))


def _before_bracket(heading: str) -> str:
    return fold(re.split(r"[(\[]", heading)[0])


def is_known_heading(text: str) -> bool:
    """Whether any table has a column of this name."""
    name = _before_bracket(text)
    return name in ("setting", "value") or any(name in _synonyms(table) for table in TABLES)


def is_portuguese(heading: str, column: Column) -> bool:
    """Whether a column goes by one of its Portuguese names."""
    return _before_bracket(heading) in folded(column.portuguese)

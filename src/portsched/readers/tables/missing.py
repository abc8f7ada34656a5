"""The error for missing columns, with the lines of site settings that would map unused headings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from portsched.formats import dates, names, numbers, units
from portsched.formats.schema import MEASURES, Column, Table
from portsched.language import Message, first_few
from portsched.model.values import shown

_HEADINGS_WEIGHED = 100


def missing_columns(
    sheet: str, table: Table, missing: Sequence[Column], unused: Mapping[str, list[Any]]
) -> Message:
    """`unused` has the cells under each heading that is not ours.

    A front can offer a choice from the values `sheet`, `table`, `missing`, `unused` and `guesses`.
    """
    import json

    guesses = _guesses(table, missing, unused)
    lines = [f'  {json.dumps(own, ensure_ascii=False)} = "{ours}"' for own, ours in guesses.items()]
    code = "tables.missing_among_unused" if unused else "tables.missing"
    return Message(
        "tables.missing_with_guess" if guesses else code,
        sheet=sheet,
        table=table.name,
        missing=[column.name for column in missing],
        count=len(missing),
        unused=list(unused),
        guesses=guesses,
        found=first_few(list(map(shown, unused)), 30),
        meant=list(map(shown, guesses)),
        lines=lines,
    )


def _guesses(
    table: Table, missing: Sequence[Column], unused: Mapping[str, list[Any]]
) -> dict[str, str]:
    """Our column for some of the headings: the best pairs first, and equals from left to right."""
    fits = {
        (heading, column.name): _fit(heading, unused[heading], column, table)
        for column in missing
        for heading in list(unused)[:_HEADINGS_WEIGHED]
    }
    guesses: dict[str, str] = {}
    for heading, name in sorted(fits, key=fits.__getitem__, reverse=True):
        if any(fits[heading, name]) and heading not in guesses and name not in guesses.values():
            guesses[heading] = name
    return {heading: guesses[heading] for heading in unused if heading in guesses}


def _fit(heading: str, cells: list[Any], column: Column, table: Table) -> tuple[bool, ...]:
    """Whether the name, the cells, a word of the name and the unit speak for this column."""
    is_like = column in (names.resembled(heading, table), names.mentioned(heading, table))
    if not _could_hold(column, next(cell for cell in cells if cell is not None)):
        return (is_like,)
    known = names.folded(f"{column.name},{column.english},{column.portuguese}")
    shares_word = not set(names.words(heading)).isdisjoint(known)
    return is_like, True, shares_word, units.belongs(names.bracketed(heading), column.kind)


def _could_hold(column: Column, cell: Any) -> bool:
    is_number = (
        bool(numbers.readings(cell)) if isinstance(cell, str) else type(cell) in (int, float)
    )
    is_hour = dates.time_of_day(cell) is not None
    if column.kind == "time":
        return is_number or is_hour or dates.is_date(cell)
    if column.kind in MEASURES:
        return is_number or (is_hour and column.kind == "minutes")
    return not (is_number or is_hour or dates.is_date(cell))

"""Reads the fixed-width export of a yard management system. The system and format are invented.

It only cuts lines into text. portsched parses the numbers, dates and lists, and validates them.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import portsched

# For each letter that begins a line: portsched's table, and its columns with their widths. One
# space comes before each field. "extra." marks a column as the site's own.
LAYOUT = {
    "T": ("terminal", {"name": 24, "start": 16}),
    "R": (
        "reclaimers",
        {
            "id": 6,
            "speed_m_min": 5,
            "rate_t_h": 6,
            "position_m": 6,
            "yards": 12,
            "extra.gentle": 1,
            "extra.kwh_t": 5,
            "extra.crew": 6,
        },
    ),
    "S": ("ships", {"id": 16, "berth": 4, "berthing": 16, "due": 16, "extra.priority": 1}),
    "P": (
        "piles",
        {
            "id": 6,
            "yard": 2,
            "from_m": 6,
            "to_m": 6,
            "tonnes": 7,
            "extra.product": 12,
            "ship": 16,
            "order": 2,
        },
    ),
}


def read(path: Path) -> dict[str, list[dict[str, Any]]]:
    """The export as plain tables: for each table name, a list of rows."""
    tables: dict[str, list[dict[str, Any]]] = {}
    problems = []
    for number, line in enumerate(_text(path).split("\n"), 1):
        if line.strip() and not line.startswith("*"):
            try:
                table, row = _cut(line)
            except ValueError as error:
                problems.append(portsched.Problem(message=f"line {number}: {error}"))
            else:
                tables.setdefault(table, []).append(row)
    if problems:
        raise portsched.InputError(problems)
    return tables


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise portsched.InputError("this is not UTF-8 text; export it again as UTF-8") from None


def _cut(line: str) -> tuple[str, dict[str, Any]]:
    """A line's table and its fields that are not blank. A field that spills over is an error."""
    if line[0] not in LAYOUT:
        raise ValueError(f"it begins with {line[0]!r}, not with one of {', '.join(LAYOUT)} or *")
    if "\t" in line:
        raise ValueError("it has a tab, which hides where the fields are; use spaces")
    table, widths = LAYOUT[line[0]]
    row, gap = {}, 1
    for column, width in widths.items():
        if line[gap : gap + 1].strip():
            raise ValueError(f"position {gap + 1}, before {column}, must be blank")
        if value := line[gap + 1 : gap + 1 + width].strip():
            row[column] = value
        gap += 1 + width
    if line[gap:].strip():
        raise ValueError(f"it must end at position {gap}")
    return table, row

"""Tide tables as hydrographic offices publish them, made into a table like any other."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from portsched.formats import dates, names, units
from portsched.formats.schema import TIDES
from portsched.language import Message
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings, Row, Sheet
from portsched.readers.tables.header import Header, find_header

_UNIT = re.compile(r"\b(?:units?|unidades?|heights?|alturas?)(?: are)?(?: in| em)? (\w+)")
_SYSTEMS = {"metric": "m", "english": "ft", "imperial": "ft"}
_OTHER_CLOCK = re.compile(r"\b(utc|gmt|ut|zulu|lst(?! ldt)|standard time)\b(?! \d)")
_HIGHS = ("highwater", "preamar")


def tidied(
    sheet: Sheet, header: Header, site: Mapping[str, str], findings: Findings
) -> tuple[Sheet, Header]:
    """The sheet and its header, with all that the table says only once said in every row."""
    if (aligned := _without_padding(sheet, header)) is not sheet:
        sheet, header = aligned, find_header(aligned, TIDES, site) or header
    for number, cells in sheet.rows[: header.end - 1]:
        header = _heed(sheet, header, (number, cells), findings)
    return _with_kinds(_with_dates(sheet, header), header, findings)


def _without_padding(sheet: Sheet, header: Header) -> Sheet:
    """Tabs that only line columns up on a screen leave the headings and the rows out of step."""
    if sheet.separator != "\t" or all(header.headings):
        return sheet
    rows = [(n, [c for c in cells if c is not None]) for n, cells in sheet.rows[header.end - 1 :]]
    is_regular = all(len(cells) == len(rows[0][1]) for _, cells in rows)
    return replace(sheet, rows=[*sheet.rows[: header.end - 1], *rows]) if is_regular else sheet


def _heed(sheet: Sheet, header: Header, row: Row, findings: Findings) -> Header:
    """A line above the headings may give the heights' unit, or the clock of the times."""
    line = " ".join(cell for cell in row[1] if isinstance(cell, str))
    text = " ".join(names.words(line))
    if _OTHER_CLOCK.search(text):
        findings.warn(sheet.at(Message("tables.other_clock", line=shown(line)), row[0]))
    stated = [_SYSTEMS.get(word, word) for word in (*_UNIT.findall(text), names.bracketed(line))]
    stated += ["ft"] if re.search(r"\b(in feet|em pes)\b", text) else []
    if (unit := next((unit for unit in stated if units.belongs(unit, "depth")), None)) is None:
        return header
    heights = {
        index: match._replace(unit=unit)
        for index, match in header.matches.items()
        if match.column.kind == "depth" and not match.unit and not match.is_exact
    }
    return replace(header, matches=header.matches | heights)


def _with_dates(sheet: Sheet, header: Header) -> Sheet:
    """A day's date may stand only beside its first tide."""
    rows = sheet.rows[header.end :]
    first = rows[0][1] if rows else []
    day = next((index for index, cell in enumerate(first) if dates.is_date(cell)), None)
    hour = next((i for i, c in enumerate(first) if dates.hour_beside_date(c) is not None), None)
    if day is None or hour is None or all(_cell(row, day) is not None for row in rows):
        return sheet
    rows = [(number, list(cells)) for number, cells in rows]
    for above, row in pairwise(rows):
        before, time = (dates.hour_beside_date(_cell(each, hour)) for each in (above, row))
        if row[1][day : day + 1] == [None] and before is not None and time and before < time:
            row[1][day] = _cell(above, day)
    return replace(sheet, rows=[*sheet.rows[: header.end], *rows])


def _cell(row: Row, index: int) -> Any:
    return row[1][index] if index < len(row[1]) else None


def _with_kinds(sheet: Sheet, header: Header, findings: Findings) -> tuple[Sheet, Header]:
    """Under a heading such as `High water`, every row is one."""
    times = [header.headings[i] for i, m in header.matches.items() if m.column.name == "time"]
    if "kind" in header.columns or not any(names.fold(text).startswith(_HIGHS) for text in times):
        return sheet, header
    width, rows = len(header.headings), sheet.rows[header.end :]
    if any(len(cells) > width for _, cells in rows):
        return sheet, header
    findings.routine(sheet.at(Message("tables.all_high"), header.row))
    rows = [(n, [*cells, "high"] if len(cells) == width else cells) for n, cells in rows]
    matches = header.matches | {width: names.Match(TIDES.column("kind"), names.Rank.OURS)}
    header = replace(header, headings=[*header.headings, "kind"], matches=matches)
    return replace(sheet, rows=[*sheet.rows[: header.end], *rows]), header

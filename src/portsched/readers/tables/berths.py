"""Warns of berth names that would quietly let two ships load at once.

A berth needs no row, so a second spelling of one is a second berth, and a blank is none at all.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from portsched.formats import names
from portsched.language import Message, first_few
from portsched.model.spelling import closest, did_you_mean
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.table import Found

_MOST_COMPARED = 100
_A_BERTH = re.compile(r"\b(berth|berco|pier|cais|quay|jetty|wharf|dock|(no?|[bp])(?= \d))\b")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6"}


def doubt_berths(
    berths: Found, rows: list[Any], ships: Found, values: Values, findings: Findings
) -> None:
    """`rows` are the ids in the table of berths, and `values` those of the ships."""
    mentions = _mentions(values)
    listed, used = _distinct(rows), _distinct(list(mentions))
    unplaced = [entry for entry, berth in enumerate(values["berth"]) if berth is None]
    unplaced = [entry for entry in unplaced if not values["berths"][entry]]
    # With a size and no berth, a ship may take any that has a row.
    sized = {e for e in unplaced if rows and (values["dwt"][e] or values["draught_m"][e])}
    rowless = [id for id in used if id not in rows]
    for id in listed:
        if id not in mentions and (hint := did_you_mean(id, rowless)):
            message = Message("tables.unused_berth", id=shown(id), hint=hint)
            findings.warn(berths.at(message, rows.index(id), "id"), "berth")
    for place, id in enumerate(rowless):
        like = next(_alike(id, listed, rowless[:place]), None)
        if like or listed:
            hint = Message("common.did_you_mean", name=like) if like else ""
            message = Message("tables.unlisted_berth", id=shown(id), hint=hint)
            is_plain = not like and any(_are_siblings(id, other) for other in listed)
            say = findings.note if is_plain else findings.warn
            say(ships.at(message, *mentions[id]), f"berth {is_plain}")
    blank = [entry for entry in unplaced if entry not in sized]
    if blank and (used or listed):
        ids = first_few([shown(values["id"][entry]) for entry in blank])
        message = Message("tables.no_berth", ships=ids, count=len(blank))
        findings.warn(ships.at(message, blank[0], "berth"))


def _mentions(ships: Values) -> dict[Any, tuple[int, str]]:
    """Each berth that ships name, with the entry and the column where one first does."""
    mentions: dict[Any, tuple[int, str]] = {}
    for entry, (berth, berths) in enumerate(zip(ships["berth"], ships["berths"], strict=True)):
        mentions.setdefault(berth, (entry, "berth"))
        for id in berths or ():
            mentions.setdefault(id, (entry, "berths"))
    return mentions


def _distinct(cells: list[Any]) -> list[str]:
    return [id for id in dict.fromkeys(cells) if isinstance(id, str)][:_MOST_COMPARED]


def _alike(id: str, listed: Sequence[str], earlier: Sequence[str]) -> Iterator[str]:
    """The names of which this may be an abbreviation, or for those with a row, a misspelling."""
    for other in (*listed, *earlier):
        short, long = sorted((_core(id), _core(other)), key=lambda core: len("".join(core)))
        if short and all(any(_abbreviates(word, full) for full in long) for word in short):
            yield other
    if misspelt := closest(id, [other for other in listed if _series(other) != _series(id)]):
        yield misspelt


def _core(name: str) -> list[str]:
    """What `P2`, `Berço 02` and `Pier II` have in common."""
    words = re.findall(r"\d+|[^\d ]+", " ".join(names.words(name)))
    text = " ".join(_ROMAN.get(word, word.lstrip("0") or "0") for word in words)
    return _A_BERTH.sub("", text).split()


def _abbreviates(word: str, full: str) -> bool:
    return word == full or (word.isalpha() and full.startswith(word))


def _series(name: str) -> str:
    """What `Pier 9` shares with `Pier 10`, and `Pier A` with `Pier B`."""
    return re.sub(r"\d+\w?|\b\w\b", "", name)


def _are_siblings(one: str, other: str) -> bool:
    """Whether two berths are named in one manner: of a series, or as `North` and `South`."""
    are_words = all(name.isalpha() and len(name) > 3 for name in (one, other))
    return are_words or _series(one) == _series(other)

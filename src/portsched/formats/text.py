"""Text as it is meant: without stray spaces, and as ids and lists of ids."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from portsched.model.values import Refused

_INVISIBLE = re.compile(
    "^\xef\xbb\xbf|"  # a byte-order mark that a spreadsheet took for letters
    "\x1b\\[[0-9;]*m|[\0\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]"
)
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_TOKENS = re.compile(r'\s*"((?:[^"]|"")*)"\s*|([,;\n+])|([^,;\n+]+)')
_PLAIN_LIST = re.compile(r"\w+(?:(?:, |\+)\w+)*", re.ASCII)
_PARTS_OF_A_NAME = 5
NOTHING = frozenset(("-", "--", "–", "—", "n/a", "N/A", "n/d", "N/D"))
"""What people type into a cell that they mean to be empty."""


def clean(text: str) -> str:
    """Text in one Unicode form, with single plain spaces and no control characters."""
    if text.isalnum() and text.isascii():
        return text
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _CONTROLS.sub(" ", _INVISIBLE.sub("", text)))
    return " ".join(text.split())


def visible(text: str) -> str:
    """Text without the marks of direction and joining that come along when it is pasted."""
    if text.isascii():
        return text
    return "".join(letter for letter in text if unicodedata.category(letter) != "Cf")


def as_id(cell: Any) -> str:
    """The id in a cell. A number is written as a spreadsheet shows it: 7, not 7.0."""
    if isinstance(cell, str):
        return clean(cell)
    if hasattr(cell, "total_seconds") or hasattr(cell, "isoformat"):
        raise Refused("cells.date_for_text")
    if isinstance(cell, bool) or not hasattr(cell, "__float__") or not abs(cell) < 10**30:
        raise Refused("cells.not_text")
    return str(int(cell)) if cell == int(cell) else f"{float(cell):.15g}"


def loose_key(id: str) -> str:
    """What is left of an id when case, spaces and a final full stop are forgiven."""
    return unicodedata.normalize("NFKC", visible(id)).casefold().replace(" ", "").removesuffix(".")


def split_steps(
    text: str, is_known: Callable[[str], bool], *, slashes: bool = False
) -> list[list[str]]:
    """The entries of a list such as `P1, P2+P3 and P4`, each a list of the ids joined by +.

    An id that holds a separator is kept whole if it is in double quotes, or is known.
    With `slashes`, `A/B` is two entries.
    """
    if is_known(whole := clean(text)):
        return [[whole]]
    if _PLAIN_LIST.fullmatch(text):
        return [entry.split("+") for entry in text.split(", ")]
    steps: list[list[str]] = [[]]
    joined = False
    for quoted, mark, plain in _TOKENS.findall(text):
        if mark:
            joined = mark == "+" or (joined and mark == "\n")
            continue
        ids = [clean(quoted.replace('""', '"'))] if quoted else _split_words(plain, is_known)
        if slashes and not quoted:
            ids = [part for id in ids for part in _split_slashes(id, is_known)]
        for id in ids:
            if id and joined:
                steps[-1].append(id)
            elif id:
                steps.append([id])
            joined = False
    return [step for step in steps if step]


def _split_words(text: str, is_known: Callable[[str], bool]) -> list[str]:
    text = clean(text)
    if " " not in text or is_known(text):
        return [text]
    words = text.split(" ")
    if all(map(is_known, words)) and "e" not in words:
        return words
    items: list[list[str]] = [[]]
    for place, word in enumerate(words, 1):
        joins = word.lower() in ("e", "and", "&") and place < len(words)
        # A first "E" may be yard E, as in "E e F"; a first "e" follows a comma, as in "A, e B".
        if joins and (items[-1] or (place == 1 and word != "E" and words[1] != "e")):
            items.append([])
        else:
            items[-1].append(word)
    return [" ".join(item) for item in items if item]


def _split_slashes(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """From the left, the longest piece that is a known name, or else up to the next slash."""
    parts, ids = text.split("/"), []
    start = 0
    while start < len(parts):
        ends = range(min(len(parts), start + _PARTS_OF_A_NAME), start, -1)
        end = next((e for e in ends if is_known("/".join(parts[start:e]).strip())), start + 1)
        ids.append("/".join(parts[start:end]).strip())
        start = end
    return ids


def join_steps(steps: list[list[str]]) -> str:
    """The text that `split_steps` reads back as these entries."""
    return ", ".join("+".join(map(_quoted, step)) for step in steps)


def _quoted(id: str) -> str:
    needs_quotes = id in NOTHING or re.search(r'[,;+/" ]', id)
    return '"{}"'.format(id.replace('"', '""')) if needs_quotes else id

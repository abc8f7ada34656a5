"""The sentence for each code. The code `area.name` is the key `name` in `en/area.toml`.

An entry is a format string, or a table of `one` and `other`, which the value `count` picks from.
Another language is one gettext file beside the folder `en`, such as `pt.po`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import tomli

if TYPE_CHECKING:
    from portsched.language.translation import Translation

ENGLISH = "en"
FOLDER = Path(__file__).parent

_READ_BACK = r'msgctxt "((?:headings|sheets)\.\w+)"\s+msgid(?:\s+".*")+\s+msgstr((?:\s+".*")+)'

Entry = str | Mapping[str, str]


@cache
def area(name: str) -> Mapping[str, Entry]:
    """One file of English. Each is read when first needed, so that the command starts fast."""
    return tomli.loads((FOLDER / ENGLISH / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def languages() -> tuple[str, ...]:
    """English, and each language that has a catalogue."""
    return ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))


@cache
def translation(language: str) -> Translation | None:
    """None for English, which needs no Babel."""
    if language == ENGLISH or language not in languages():
        return None
    from portsched.language.translation import Translation

    return Translation(FOLDER / f"{language}.po")


def template(language: str, code: str, count: object) -> str:
    """The format string of a code. What a catalogue lacks is said in English."""
    if (other := translation(language)) and (translated := other.template(code, count)):
        return translated
    name, _, key = code.partition(".")
    entry = area(name)[key]
    return entry if isinstance(entry, str) else entry["one" if count == 1 else "other"]


def translations(code: str) -> list[str]:
    """What every other language has for a code of the areas `headings` and `sheets`."""
    return _read_back().get(code, [])


@cache
def _read_back() -> dict[str, list[str]]:
    """English files are searched for these too, so they are picked out without importing Babel."""
    found: dict[str, list[str]] = {}
    for language in languages()[1:]:
        text = (FOLDER / f"{language}.po").read_text(encoding="utf-8")
        for code, lines in re.findall(_READ_BACK, text):
            if joined := "".join(re.findall('"(.*)"', lines)):
                found.setdefault(code, []).append(joined)
    return found

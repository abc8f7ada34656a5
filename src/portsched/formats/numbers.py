"""Numbers as people type them, under each decimal mark."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache

from portsched.formats.text import visible

_LONGEST = 60


@cache
def _pattern(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other} '’])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)(?P<whole>{grouped}{lakhs}|\d*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )


def split_unit(text: str) -> tuple[str, str]:
    """The digits of a text such as `R$ 30.000` or `25 m/min`, and the unit after them."""
    text = " ".join(unicodedata.normalize("NFKC", visible(text)).replace("−", "-").split())
    parts = re.fullmatch(
        r"(?:(?:US|R|AU?)?[$€£]|USD|BRL|EUR)? ?(.*?[\d.,]) ?([A-Za-z$€£%]\D*)?", text
    )
    return (parts[1], parts[2] or "") if parts else (text, "")


@lru_cache(maxsize=65_536)
def readings(text: str) -> dict[str, float]:
    """A text's value under each decimal mark, "." and ",", with which it is a number."""
    if len(text) > _LONGEST:
        return {}
    if text.isdecimal():
        return dict.fromkeys(".,", int(text))
    digits = split_unit(text)[0]
    values: dict[str, float] = {}
    for mark in ".,":
        found = _pattern(mark).fullmatch(digits)
        if found is None or (found["exponent"] and found["group"]):
            continue
        whole = found["sign"] + (re.sub(r"\D", "", found["whole"]) or "0")
        if found["exponent"] or (found["fraction"] or "").strip("0"):
            values[mark] = float(f"{whole}.{found['fraction'] or 0}{found['exponent'] or ''}")
        else:
            values[mark] = int(whole)
    return values


def number_text(number: float, mark: str) -> str:
    """A number written so that it has one reading only: 1.125 becomes 1.1250."""
    text = str(int(number) if number % 1 == 0 and abs(number) < 10**15 else number).replace(
        ".", mark
    )
    return f"{text}0" if len(set(readings(text).values())) > 1 else text

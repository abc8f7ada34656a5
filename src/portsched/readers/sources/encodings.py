"""From bytes to text. A file that is not Unicode is read in the code page that makes most sense."""

from __future__ import annotations

import codecs
import re

from portsched.formats.names import is_known_heading
from portsched.model.values import Refused

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"Windows-1252": "cp1252", "Mac Roman": "mac_roman", "DOS 850": "cp850"}
"""Excel's CSV, CSV (Macintosh) and CSV (MS-DOS) in the West. The first wins a tie."""
_PHRASES_WEIGHED = 2000
_ODD = (
    r"[\ufffd‚ƒ„†‡ˆ‰‹›˜¤¦¨¯¸\u2200-\u25ff]"  # signs that nobody types
    r"|(?<=[A-Za-z])[^\w\x00-\x7f’´–—\xa0](?=[a-z])"  # a sign within a word
    r"|(?<=[a-z])[À-ÖØ-ÞŒŠŽŸ]|(?<=[A-Z])[À-ÖØ-ÞŒŠŽŸ](?=[a-z])"  # a capital within a word
)
_OTHER_SCRIPT = r"[^\x00-\x7f\xa0]{4,}|(?:ƒ.){2,}"


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of its code page if one had to be assumed."""
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return data.decode(encoding), None
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 3:
            return data.decode(encoding), None
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        # Byte by byte, so that a file edited under two encodings keeps all its letters.
        text = data.decode(errors="surrogateescape")
    _refuse_other_scripts(text.translate(_letters("Windows-1252")))
    phrases = dict.fromkeys(re.split(r'[,;|="\t\r\n]', text))
    foreign = [phrase[:200] for phrase in phrases if not phrase.isascii()][:_PHRASES_WEIGHED]
    page = max(_CODE_PAGES, key=lambda page: _sense(foreign, page))
    return text.translate(_letters(page)), page


def _letters(page: str) -> dict[int, str]:
    return {0xDC00 + b: bytes([b]).decode(_CODE_PAGES[page], "replace") for b in range(128, 256)}


def _sense(phrases: list[str], page: str) -> tuple[int, int]:
    """How many of our headings a code page brings out, and how few oddities."""
    text = "\n".join(phrases).translate(_letters(page))
    return sum(map(is_known_heading, text.split("\n"))), -len(re.findall(_ODD, text))


def _refuse_other_scripts(text: str) -> None:
    """Cyrillic or Japanese read as Western letters: no word has four accents in a row."""
    for run in re.finditer(_OTHER_SCRIPT, text):
        if len(set(run[0])) > 2:
            line = len(text[: run.start() + 1].splitlines())
            raise Refused("files.other_encoding", line=line, pages=list(_CODE_PAGES))

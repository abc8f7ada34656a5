"""From a path to bytes or text, with a message of its own for each way that can fail."""

from __future__ import annotations

import codecs
import re
import stat
from pathlib import Path

from portsched.model.errors import InputError, Problem

MAX_FILE_BYTES = 100 * 2**20

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def refusal(path: Path | str, message: str) -> InputError:
    """The error for a file as a whole."""
    return InputError(Problem(file=str(path), message=message))


def read_bytes(path: Path) -> bytes:
    """The content of a file that exists, is not empty and is within the limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise refusal(path, "this is not a file")
        if status.st_size > MAX_FILE_BYTES:
            raise refusal(path, f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
        data = path.read_bytes()
    except FileNotFoundError:
        raise refusal(path, "there is no such file") from None
    except OSError as error:
        raise refusal(path, f"the file cannot be read: {error.strerror}") from error
    if not data:
        raise refusal(path, "the file is empty; save or export it again")
    return data


def read_text(path: Path) -> tuple[str, str | None]:
    """A file's text, with plain line ends, and a note if its encoding had to be assumed."""
    data = read_bytes(path)
    if data.startswith((ZIP, OLE)):
        raise refusal(path, "this is a workbook or an archive, not text; check its extension")
    try:
        text, note = _decode(data)
    except UnicodeError as error:
        raise refusal(path, "the text is cut short or damaged; save it again") from error
    if note and (garbled := _garbled(text)) is not None:
        line = len(text[: garbled + 1].splitlines())
        message = (
            f"line {line} is in an encoding other than UTF-8 or Windows-1252; save it as UTF-8"
        )
        raise refusal(path, message)
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise refusal(path, "the file is empty; save or export it again")
    return text, note


def _garbled(text: str) -> int | None:
    """Where another script was read as Western letters: no word has four accents in a row."""
    runs = re.finditer(r"[^\x00-\x7f\xa0]{4,}|(?:ƒ.){2,}", text)
    return next((run.start() for run in runs if len(set(run[0])) > 2), None)


def _decode(data: bytes) -> tuple[str, str | None]:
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
        # Byte by byte, so that a file edited under both encodings keeps all its letters.
        western = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        text = data.decode(errors="surrogateescape").translate(western)
        return text, "not UTF-8, so read as Windows-1252"

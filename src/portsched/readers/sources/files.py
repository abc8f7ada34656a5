"""From a path to bytes or text, with a message of its own for each way that can fail."""

from __future__ import annotations

import codecs
import re
import stat
from pathlib import Path

from portsched.language import Message
from portsched.model.errors import InputError, Problem

MAX_FILE_BYTES = 100 * 2**20

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def refusal(path: Path | str, code: str, /, **values: object) -> InputError:
    """The error for a file as a whole."""
    return InputError(Problem(file=str(path), message=Message(code, **values)))


def read_bytes(path: Path) -> bytes:
    """The content of a file that exists, is not empty and is within the limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise refusal(path, "files.not_a_file")
        if status.st_size > MAX_FILE_BYTES:
            raise refusal(path, "files.too_large", megabytes=MAX_FILE_BYTES >> 20)
        data = path.read_bytes()
    except FileNotFoundError:
        raise refusal(path, "files.no_such_file") from None
    except OSError as error:
        raise refusal(path, "files.unreadable", cause=error.strerror) from error
    if not data:
        raise refusal(path, "files.empty")
    return data


def read_text(path: Path) -> tuple[str, str | None]:
    """A file's text, with plain line ends, and a note if its encoding had to be assumed."""
    data = read_bytes(path)
    if data.startswith((ZIP, OLE)):
        raise refusal(path, "files.not_text")
    try:
        text, note = _decode(data)
    except UnicodeError as error:
        raise refusal(path, "files.damaged_text") from error
    if note and (garbled := _garbled(text)) is not None:
        raise refusal(path, "files.other_encoding", line=len(text[: garbled + 1].splitlines()))
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise refusal(path, "files.empty")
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
        return text, Message("files.windows_1252")

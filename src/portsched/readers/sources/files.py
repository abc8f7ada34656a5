"""From a path to bytes or text, with a message of its own for each way that can fail."""

from __future__ import annotations

import stat
from pathlib import Path

from portsched.language import Message
from portsched.model.errors import InputError, Problem
from portsched.model.values import Refused

MAX_FILE_BYTES = 100 * 2**20

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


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
    from portsched.readers.sources.encodings import decode

    data = read_bytes(path)
    if data.startswith((ZIP, OLE)):
        raise refusal(path, "files.not_text")
    try:
        text, page = decode(data)
    except UnicodeError as error:
        raise refusal(path, "files.damaged_text") from error
    except Refused as error:
        raise refusal(path, error.code, **error.values) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise refusal(path, "files.empty")
    return text, page and Message("files.code_page", page=page)

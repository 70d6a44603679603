"""Text files as people save them."""

import codecs
import re
from pathlib import Path

from bondfem.errors import InputError

UNREADABLE = "\ufffd"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path, limit: int) -> str:
    """The file's text with plain line ends. `limit` is in bytes.

    It may be UTF-8, -16 or -32, or Western European. Words in any other code page come back as UNREADABLE.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name, or see `bondfem example`") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); name a readable file") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 1000} kB; is it the right file?")
    text = _decoded(data)
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save it as plain text, in UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    return re.sub(r"[^\x00-\x7f]+", _legacy, data.decode("utf-8", "surrogateescape"))


def _legacy(run: re.Match[str]) -> str:
    """Western text has an accent here and there; whole words of high bytes are in some other code page."""
    if not re.search("[\udc80-\udcff]", run[0]):
        return run[0]
    data = run[0].encode("utf-8", "surrogateescape")
    return data.decode("cp1252", "replace") if len(data) < 3 else UNREADABLE

"""The one place where a user's file becomes text, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from .. import limits
from ..errors import InputError, Place
from .long_text import BLOCK, BLOCKS_KEPT, LongText

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of the plain character.
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1A)}  # full-width digits and signs
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060")
)
_STRAY = re.compile("[\udc80-\udcff]")
CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]


@dataclass
class Lines:
    """A text with a cursor."""

    source: str
    lines: list[str] | LongText
    index: int = 0

    @classmethod
    def of(cls, text: str, source: str) -> Lines:
        return cls(source, LongText(text) if len(text) > BLOCKS_KEPT * BLOCK else text.split("\n"))

    def place(self, index: int | None = None) -> Place:
        return Place(self.source, min(self.index if index is None else index, len(self.lines) - 1) + 1)

    def next_content(self, index: int) -> int:
        """The first line from `index` on that is neither blank nor a comment."""
        while index < len(self.lines) and is_blank(self.lines[index]):
            index += 1
        return index

    def peek(self) -> str | None:
        """Move to the next line with content and return it, stripped; None at the end."""
        self.index = self.next_content(self.index)
        return self.lines[self.index].strip() if self.index < len(self.lines) else None


def is_blank(line: str) -> bool:
    content = line.strip(" \t\f\v,;")
    return not content or content[0] == "!"


def read_bytes(path: Path) -> bytes:
    place = Place(str(path))
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("it is a directory; `tsadj batch` takes those", place)
        data = b""
        if status.st_size <= limits.MAX_FILE_BYTES:
            with path.open("rb") as file:
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', None) or error})", place) from None
    if max(status.st_size, len(data)) > limits.MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB; split it", place)
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str, warnings: list[str] | None = None) -> str:
    """`warnings` is told if the encoding had to be guessed."""
    encoding = _marked_encoding(data)
    if encoding is None:
        text = _decode_unmarked(data, source, [] if warnings is None else warnings)
    else:
        text = data.decode(encoding, "replace")
    text = text.rstrip("\x1a\0") if text.strip("\0") else text  # old end-of-file marks and padding
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("a NUL character stands here, so the file is damaged or is not text", Place(source, line))
    return tidy(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def tidy(text: str) -> str:
    return text if text.isascii() else text.translate(LOOKALIKES)


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 4:
            return name
    return None


def _decode_unmarked(data: bytes, source: str, warnings: list[str]) -> str:
    """UTF-8 with perhaps a stray byte, or else a Windows code page. Only titles depend on which."""
    text = data.decode("utf-8", "surrogateescape")
    if text.isascii() or not _STRAY.search(text):
        return text
    head = text[:200_000]
    if len(_STRAY.findall(head)) <= len(re.findall(r"[^\x00-\x7f]", head)) // 4:
        return _STRAY.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)
    if not re.search(rb"[\x80-\xff]{3}", data):  # Western text has its accented letters one or two at a time
        return data.decode("cp1252", "replace")
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;]{0,40}[\x80-\xff][^\s,;]{0,40}", data[:100_000])[:500])
    guess = from_bytes(words, cp_isolation=CODE_PAGES).best()
    encoding = guess.encoding if guess else "cp1252"
    warnings.append(
        f"{source} is not UTF-8 and was read as {encoding}; if a title looks wrong, save the file as UTF-8."
    )
    return data.decode(encoding, "replace")

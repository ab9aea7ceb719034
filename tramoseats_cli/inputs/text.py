"""The one place where a user's file becomes text, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .. import limits
from ..errors import InputError, Place
from .long_text import BLOCK, BLOCKS_KEPT, LongText

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a file that starts so is not text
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
HEAD = 200_000  # bytes by which a file's encoding and format are judged
CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]


class CutShortError(InputError):
    """A table whose last row is incomplete, as after an upload that broke off."""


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


def decode(data: bytes, source: str) -> str:
    return EncodedText(data, source).whole()


class EncodedText:
    """A file's bytes with their encoding: the one it marks, else the one stated, else UTF-8, else a guess."""

    def __init__(self, data: bytes, source: str, stated: str | None = None) -> None:
        self.data, self.source = data, source
        known = _marked_encoding(data) or stated
        self.encoding = known or "utf-8"
        self.warnings: list[str] = []
        if not known and not _is_utf8(data):
            self.encoding = _guessed_encoding(data)
            guess = "UTF-8 with some bytes of cp1252" if self.encoding == "utf-8" else self.encoding
            self.warnings.append(
                f"{source} is not UTF-8 and was read as {guess}; if a title looks wrong, name the encoding, "
                "as in ENCODING='cp1250', or save the file as UTF-8."
            )

    def whole(self) -> str:
        return "".join(self.blocks(len(self.data) + 1))

    def head(self) -> str:
        return next(self.blocks(HEAD), "")

    def blocks(self, size: int = BLOCK) -> Iterator[str]:
        """The tidied text in whole lines, of about `size` bytes at a time."""
        is_utf8 = self.encoding == "utf-8"
        decoder = codecs.getincrementaldecoder(self.encoding)("surrogateescape" if is_utf8 else "replace")
        rest, line = "", 1
        for start in range(0, len(self.data), size):
            is_last = start + size >= len(self.data)
            try:
                text = rest + decoder.decode(self.data[start : start + size], is_last)
            except UnicodeError as error:
                raise InputError(f"the file is not in {self.encoding} ({error})", Place(self.source)) from None
            if is_last:
                text = text.rstrip("\x1a\0") if start or text.strip("\0") else text  # old end-of-file marks and padding
            else:
                stop = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
                text, rest = text[:stop], text[stop:]
            if is_utf8 and not text.isascii():
                text = _STRAY.sub(_as_western, text)
            text = tidy(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
            if "\0" in text:
                place = Place(self.source, line + text.count("\n", 0, text.index("\0")))
                raise InputError("a NUL character stands here, so the file is damaged or is not text", place)
            if text:
                yield text
            line += 0 if is_last else text.count("\n")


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


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), BLOCK):
            decoder.decode(data[start : start + BLOCK], start + BLOCK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _guessed_encoding(data: bytes) -> str:
    """UTF-8 with a stray byte here and there, or else a Windows code page. Only titles depend on which."""
    head = data[:HEAD].decode("utf-8", "surrogateescape")
    if len(_STRAY.findall(head)) <= len(re.findall(r"[^\x00-\x7f]", head)) // 4:
        return "utf-8"
    if not re.search(rb"[\x80-\xff]{3}", data):  # Western text has its accented letters one or two at a time
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;]{0,40}[\x80-\xff][^\s,;]{0,40}", data[:100_000])[:500])
    guess = from_bytes(words, cp_isolation=CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")

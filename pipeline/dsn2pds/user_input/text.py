"""Decoding text files in whatever form an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from dsn2pds.errors import InputError

Warn = Callable[[str], None]

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"^[ \t]*#[ \t]*(?:en)?coding[ \t]*[:=][ \t]*([\w-]+)", re.MULTILINE | re.IGNORECASE)
# What Windows-1252 makes of the accented letters of other code pages: symbols or capitals inside a word, or words
# with no plain letter at all.
_GARBLED = re.compile(
    r"[\u0192\u02c6\u02dc\u2020\u2021\u2030\xa4\xa6\xa8\xaf\xb8]|[A-Za-z][\u201a\u201e\xa1-\xa9\xb3\xb9\xbf][A-Za-z]"
    r"|[a-z][\xc0-\xd6\xd8-\xde\u0152\u0160\u0178\u017d]|[\xc0-\xff]{4}"
)


def read_text(path: Path, limit: int, warn: Warn, encoding: str | None = None, remedy: str = "") -> str:
    """The file's text, with every line ending as LF."""
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit:,} bytes for such a file")
    return decode_text(path, data, warn, encoding, remedy)


def decode_text(path: Path, data: bytes, warn: Warn, encoding: str | None = None, remedy: str = "") -> str:
    """As `read_text`, of bytes at hand. `path` names them in messages."""
    return unicodedata.normalize("NFC", decode_exactly(path, data, warn, encoding, remedy))


def decode_exactly(path: Path, data: bytes, warn: Warn, encoding: str | None = None, remedy: str = "") -> str:
    """With every character as it was written, composed or not."""
    remedy = remedy or "Save it as UTF-8, or name its code page in a line such as '# encoding: cp850'."
    text = _with_line_feeds(_decode(path, data, warn, encoding, remedy).lstrip("\ufeff").removesuffix("\x1a"))
    if control := re.search("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line}: holds the control character {control[0]!r}, so it is not plain text")
    return text


def _with_line_feeds(text: str) -> str:
    """A file converted twice ends its lines in CR CR LF. The look-behind keeps a long run of CRs to one pass."""
    return re.sub("(?<!\r)\r{2,}\n", "\n", text).replace("\r\n", "\n").replace("\r", "\n")


def _decode(path: Path, data: bytes, warn: Warn, encoding: str | None, remedy: str) -> str:
    named = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding
    if not named and data and max(zeros := (data[0::2].count(0), data[1::2].count(0))) > len(data) // 4:
        named = "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    if not named:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            if not (declared := _DECLARED.search(data)):
                return _as_windows_text(path, data, error.start, warn, remedy)
            named = declared[1].decode()
    try:
        return data.decode(named)
    except (LookupError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as {named}: {error}. {remedy}") from error


def _as_windows_text(path: Path, data: bytes, first_odd: int, warn: Warn, remedy: str) -> str:
    text = data.decode("cp1252", errors="replace")
    garbled = re.search(r"\ufffd|[\xc2\xc3][\xa0-\xbf]", text) or _GARBLED.search(text)
    place = garbled.start() if garbled else first_odd
    line = _with_line_feeds(text[:place]).count("\n") + 1
    word = re.split(r"\s", text[max(place - 20, 0) : place])[-1] + re.split(r"\s", text[place : place + 20])[0]
    if garbled:
        raise InputError(
            f"{path}, line {line}: is not UTF-8, and its code page cannot be told (Windows-1252 would give {word!r}). "
            + remedy
        )
    warn(
        f"{path.name}, line {line}: not UTF-8, so read as Windows-1252, which gives {word!r}. If that "
        f"is wrong: {remedy}"
    )
    return text

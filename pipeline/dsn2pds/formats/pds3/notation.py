"""PDS3's notation, read with pvl.

pvl takes most of a second over the label of one ODF, and stops at the first slip. So a label is first cut into its
statements, and pvl is given only those that are needed.
"""

import functools
import re
import warnings
from collections.abc import Iterator
from typing import Any

from dsn2pds.wording import printable

_COMMENTS = r"\s*+(?>/\*.*?\*/\s*){0,50}"
_OPENING = re.compile(
    rf"{_COMMENTS}((CCSD|NJPL)[^\n]{{0,80}}{_COMMENTS})?(PDS|ODL)_VERSION_ID\s*=", re.IGNORECASE | re.ASCII
)
# Texts and comments are matched only to be stepped over.
_LANDMARK = re.compile(
    r'"[^"]*"|/\*[^\n]*?(?:\*/|$)|(?<![\w^:])(?:(?P<closing>END_(?:OBJECT|GROUP))\b|(?P<keyword>\^?[A-Z][\w:]*)\s*=)'
    r"|^[ \t]*(?P<end>END)[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
_COMMENT = re.compile(r"/\*[^\n]*?(?:\*/|$)", re.MULTILINE)
_LONGEST_SHORT_VALUE = 2000


def opens_a_label(text: str) -> bool:
    return bool(_OPENING.match(text[:8000]))


def label_length(text: str) -> int:
    """Where the END of the label at the top of a text is passed."""
    return next((mark.end() for mark in _LANDMARK.finditer(text) if mark["end"]), len(text))


def label_text(data: bytes) -> str:
    """A label up to its END, with LF line endings. PDS3 allows only ASCII, but labels hold UTF-8 and Latin-1 too."""
    text = re.sub("\r+\n?", "\n", data.removeprefix(b"\xef\xbb\xbf").decode("latin-1"))
    text = text[: label_length(text)]
    try:
        return text.encode("latin-1").decode()
    except UnicodeDecodeError:
        return text


def statements(text: str) -> Iterator[tuple[str, str]]:
    """Each keyword, in capitals, and the text from its = to the next keyword."""
    return ((keyword, value) for _, keyword, value in numbered_statements(text))


def numbered_statements(text: str) -> Iterator[tuple[int, str, str]]:
    """As `statements`, each after the number of the line on which it begins."""
    line = 1
    keyword = ""
    start = 0
    for mark in _LANDMARK.finditer(text):
        if mark.lastgroup:
            yield line, keyword, text[start : mark.start()].strip()
            line += text.count("\n", start, mark.end())
            keyword = mark[mark.lastgroup].upper()
            start = mark.end()
            if mark["end"]:
                return
    yield line, keyword, text[start:].strip()


def values(value: str) -> tuple[str, ...]:
    """The members of a set or sequence, or the one value, as written. Raises ValueError."""
    # A text is taken whole: pvl is slow over a long one, and stops at a quote or a character that PDS3 forbids.
    if text := re.fullmatch(r'"(.*)"(?:\s|/\*[^\n]*)*+', value, re.DOTALL):
        return tuple(_plain(re.sub(r"-\r?\n\s*", "", text[1])))
    return short_values(value if '"' in value else " ".join(_COMMENT.sub(" ", value).split()))


@functools.lru_cache(maxsize=4096)  # The labels of a volume repeat most of their values.
def short_values(value: str) -> tuple[str, ...]:
    """As `values`, of what is no long text."""
    if len(value) > _LONGEST_SHORT_VALUE or "VALUE" not in (tree := _load(f"VALUE = {_quoted_if_bare(value)}")):
        raise ValueError(f"{value[:60]!r} is no value")
    return tuple(each[:200] for each in _plain(tree["VALUE"]))


def _quoted_if_bare(value: str) -> str:
    """Labels written by hand often lack the quotes around several words."""
    bare = _COMMENT.sub(" ", value).strip()
    return value if re.search(r"""\A['({]|["<]""", bare) else f'"{bare}"'


def _plain(value: Any) -> list[str]:
    if isinstance(value, str):
        return [printable(" ".join(value.split()))]
    if hasattr(value, "units"):
        return _plain(value.value)
    members = [each for member in value for each in _plain(member)]
    return sorted(members) if isinstance(value, set | frozenset) else members


def _load(text: str) -> Any:
    decoder = _decoder()
    from pvl.exceptions import LexerError, ParseError
    from pvl.parser import PVLParser

    try:
        # Not pvl's default parser, which guesses at broken statements.
        return PVLParser(decoder.grammar, decoder).parse(f"{text}\nEND")
    except LexerError as error:
        statement = text.split("\n")[max(error.lineno - 2, 0) : error.lineno]
        raise ValueError(f"it is not in PDS3's notation near {' '.join(statement)[:100]!r}") from error
    except (ParseError, StopIteration, RecursionError, TypeError) as error:
        raise ValueError("it is not in PDS3's notation") from error


@functools.cache
def _decoder() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # On import, pvl warns of each optional library that it lacks.
        from pvl.decoder import OmniDecoder
        from pvl.grammar import OmniGrammar

    class AsWritten(OmniDecoder):  # type: ignore[misc]
        """An id of 0012 keeps its zeros, and no time is spent trying each word as a date."""

        def decode_simple_value(self, value: str) -> str:
            decoded = super().decode_simple_value(value)
            return str(decoded if isinstance(decoded, str) else value)

        def decode_datetime(self, value: str) -> None:
            raise ValueError(value)

    return AsWritten(grammar=OmniGrammar())

"""The keywords in a TNF's wrapper. The archived binary drops the wrapper, so the label keeps what it said."""

import re

from dsn2pds.formats.tnf.facts import TnfFacts
from dsn2pds.formats.tnf.fields import BY_KEY
from dsn2pds.records.model import Contents
from dsn2pds.records.source import Source
from dsn2pds.wording import printable

_CATALOG = re.compile(rb"CCSD3ZF0000100000001NJPL3KS0PDSX\$T-2-34\$(.*)CCSD\$\$MARKER", re.DOTALL)
_BEFORE_A_KEYWORD = re.compile(r"[\r\n](?=[ \t]*[\w^:]+[ \t]*=)")


def keywords_in(source: Source, contents: Contents) -> list[str]:
    """Read the statements of a raw file's wrappers, each as one line. A wrapper that repeats another is left out."""
    found = (_CATALOG.match(source.read(each.offset, each.nbytes)) for each in contents.structure)
    texts = dict.fromkeys(each[1].decode("latin-1") for each in found if each)
    # A value may run on over several lines.
    statements = (" ".join(each.split()) for text in texts for each in _BEFORE_A_KEYWORD.split(text))
    return [printable(each) for each in statements if each]


def keywords_of(contents: Contents) -> list[str]:
    """Return the statements that the survey found in a TNF's wrapper; none, for a file of another format."""
    is_tnf = any(each.kind in BY_KEY for each in contents.series)
    return TnfFacts.of(contents).wrapper_keywords if is_tnf else []

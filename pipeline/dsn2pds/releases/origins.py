"""Reading from a released label which raw files its product was made from.

Every dsn2pds has said so in one sentence of the product's origin, such as "Made from tape VC139, from the raw files
VC139A (8460 bytes, MD5 ...) and VC139B (...)." Only that sentence is read: the archivist's own words, which may name
other files in the same way, are not.
"""

import re

_OPENING = re.compile(r"Made from (?:.*?, from )??the raw files? ")
_FILE = re.compile(r"(?P<name>.+?) \((?:[\d,]+ bytes?, )?MD5 (?P<md5>[0-9a-f]{32})\)(?P<separator>,? and |, )?")
# In the history of a major version, one of these stands after the archivist's reasons and before the origin.
_AFTER_THE_REASONS = re.compile(
    r"First version\.|Restored, after its withdrawal|may have withdrawn this LID|New or changed files: |Removed: "
)


def raw_files_in_origin(origin: str) -> dict[str, str]:
    """Return, by MD5, the names of the raw files that an origin gives; none for a supplied product."""
    opening = _OPENING.search(origin)
    return listed_raw_files(origin[opening.end() :]) if opening else {}


def raw_files_in_history(description: str) -> dict[str, str]:
    """Return the same from the description of one of a product's major versions, which ends in its origin."""
    return raw_files_in_origin(_AFTER_THE_REASONS.split(description)[-1])


def listed_raw_files(text: str) -> dict[str, str]:
    """Return, by MD5, the names in the list that a text begins with: "A (5 bytes, MD5 ...) and B (MD5 ...)"."""
    names = {}
    position = 0
    while found := _FILE.match(text, position):
        names[found["md5"]] = found["name"]
        if not found["separator"]:
            break
        position = found.end()
    return names

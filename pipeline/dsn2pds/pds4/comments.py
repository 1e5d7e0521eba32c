"""Putting the archivist's comment on a recording, from its row of the index, into its label.

It is added to the filled template, and not through it, so that a user's copy of an older template gets it too.
"""

from anyascii import anyascii

from dsn2pds.label_xml import Element, find, leaf
from dsn2pds.wording import printable

_LONGEST_DESCRIPTION = 5000
"""The Schematron's limit on the description in Citation_Information."""


def add_comment(label: Element, comment: str) -> None:
    """Adds a comment to a label's Observation_Area, after any that its template has there.

    PDS4 allows only ASCII in a comment. Other characters are transliterated, and the citation's description then has
    the comment as it was written, if there is room.
    """
    area = find(label, "Observation_Area")
    if area is None or not comment:
        return
    comment = printable(comment)
    in_ascii = anyascii(comment).strip() or "?"
    existing = find(area, "comment")
    if existing is None:
        area.insert(0, leaf("comment", in_ascii))
    elif comment not in (existing.text or ""):
        existing.text = f"{existing.text or ''} {in_ascii}".strip()
    else:  # The template has put it there itself.
        existing.text = existing.text.replace(comment, in_ascii)

    description = find(label, "Identification_Area/Citation_Information/description")
    if description is not None and in_ascii != comment:
        longer = f"{description.text or ''} Comment, as it was written: {comment}".strip()
        if len(longer) <= _LONGEST_DESCRIPTION:
            description.text = longer

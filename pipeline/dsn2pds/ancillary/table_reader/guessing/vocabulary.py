"""Words that tell what a line of a table is. They count only where the values leave a doubt."""

import re

UNKNOWN = frozenset(["unknown", "unk", "missing", "none", "nil", "no data", "nodata", "tbd", "pending", "n.d."]) | {
    *("lost", "failed", "unreadable", "absent", "invalid", "unavailable", "not available", "not recorded")
}
"""Words that stand for a value, and say something of why there is none."""

_NAME_WORDS = re.compile(
    "(time|timestamp|date|datetime|utc|et|ert|scet|epoch|year|month|day|doy|hour|minute|second|jd|mjd|start|stop|"
    "duration|name|id|index|number|no|code|type|kind|mode|flag|status|condition|quality|note|comment|remark|"
    "description|label|title|key|value|parameter|quantity|item|unit|file|filename|tape|reel|record|count|size|operator|"
    "author|source|site|location|station|antenna|dss|spacecraft|target|mission|band|channel|polarization|pass|orbit|"
    "event|freq|frequency|power|level|amplitude|phase|gain|snr|noise|signal|range|doppler|delay|distance|radius|height|"
    "altitude|alt|depth|elevation|azimuth|angle|lat|latitude|lon|longitude|position|velocity|speed|rate|temp|"
    "temperature|pressure|humidity|density|wind|error|sigma|residual|offset|column|col|field|v?[xyz]|t)s?"
)
_UNIT = (
    r"(?:[kMGTmunp\u00b5\u03bccdh]?(?:m|s|g|Hz|W|V|A|K|Pa|bar|rad|N|J|T|Jy|eV)|"
    r"(?i:[kmg]?hz|km|deg(?:rees?)?(?: ?[cfk])?"
    r"|radians?|arcsec|arcmin|"
    r"[mun]?sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours?|d|days?|yr|years?|(?:kilo)?met(?:er|re)s?|"
    r"kelvin|celsius|db[a-z]{0,2}|db-hz|mb|hpa|au|ru|tecu|el|ppm|percent|counts?|cycles?|bytes?|bits?|dn|sr|ft)|"
    r"\u00b0 ?[CFK]?|C|F|%)(?:(?:\^|\*\*)?-?[1-4]|[\u00b2\u00b3])?"
)
_UNITS = re.compile(rf"(?:1/)?{_UNIT}(?:[/*. \u00b7]{_UNIT}){{0,4}}")
_NO_UNIT = re.compile(
    r"|-+|\u2013|1|n/?a|none|unitless|units?:?|utc|ut|tdb|tai|text|string|#|[ymdhs:/.t -]{4,}|iso ?8601", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]")


def is_name(cell: str) -> bool:
    """Whether a cell reads like the name of a column."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:100]).lower())
    is_code = re.search(r"(?i)(dss|station|tape|pass|orbit|reel|file)\W?\d|\S{40}|\w:[\w/]", cell[:200])
    return (any(map(_NAME_WORDS.fullmatch, words)) and not is_code) or bool(unit_in_name(cell))


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNITS.fullmatch(text))


def unit_in_name(name: str) -> str | None:
    """C, of "Temp (C)"."""
    found = _BRACKETED.fullmatch(name[-100:])
    return found[2].strip() if found and is_unit(found[2].strip()) else None


def split_unit(cell: str) -> tuple[str, str]:
    """Of a cell in a row of units: what is left of the column's name, and the unit."""
    found = _BRACKETED.fullmatch(cell[:200])
    rest, unit = (found[1].strip(), found[2].strip()) if found else ("", cell)
    return rest, unit if is_unit(unit) or not _NO_UNIT.fullmatch(unit) else ""


def are_units(cells: list[str]) -> bool:
    """Whether a line below the names gives their units. A few may be unknown to us."""
    filled = [cell for cell in cells if cell]
    units = sum(is_unit(cell) or (cell[0] in "([" and cell[-1] in ")]" and not cell[1].isdigit()) for cell in filled)
    blanks = sum(bool(_NO_UNIT.fullmatch(cell)) and not is_unit(cell) for cell in filled)
    formats = any(len(cell) > 3 and ":" in cell and _NO_UNIT.fullmatch(cell) for cell in filled)
    return (units > 0 or formats) and 2 * units + blanks >= len(filled)

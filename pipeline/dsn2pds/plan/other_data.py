"""Whether raw data are plainly other data than those of a released product, whatever their name and start.

Data of another spacecraft or format never take over a LID. Nor do those of another antenna, unless a correction says
so: a header's antenna can be wrong. The matching asks this only of files whose bytes have changed.
"""

import re
import string
from dataclasses import dataclass

from dsn2pds.config.model import Config
from dsn2pds.context.catalog import catalog
from dsn2pds.context.model import Spacecraft
from dsn2pds.context.names import same_name
from dsn2pds.plan.candidates import Candidate, to_the_second
from dsn2pds.releases.released import CitedContext, Released
from dsn2pds.wording import listed

_ANY_VALUE = {"antenna": r"\d{2,3}|mm|uu", "band": "[a-z]", "polarization": "[a-z]", "time": r"\d{7}[a-z]\d{6}"}


@dataclass(frozen=True)
class OtherData:
    """Why raw data are not a product's."""

    cause: str
    """Words that follow the raw file's name."""
    is_only_the_antenna: bool = False


def other_data(config: Config, candidate: Candidate, product: Released) -> OtherData | None:
    """Return how raw data differ from a product's; None if they do not, or if nothing on record can tell."""
    if cause := _other_spacecraft(config, candidate, product) or _other_format(candidate, product):
        return OtherData(cause)
    if cause := _other_antenna(config, candidate, product):
        return OtherData(cause, is_only_the_antenna=True)
    return None


def _other_spacecraft(config: Config, candidate: Candidate, product: Released) -> str:
    ours = [each for each in config.context.spacecraft if each.number in candidate.spacecraft]
    if not ours:
        return ""
    names = listed(each.name for each in ours)
    if product.spacecraft:
        if any(_is_spacecraft(each, cited) for each in ours for cited in product.spacecraft):
            return ""
        return f"holds data of {names}, and the product those of {listed(each.name for each in product.spacecraft)}"
    return _other_spacecraft_by_id(config, candidate, product, ours[0]) if candidate.antenna_in_id else ""


def _other_spacecraft_by_id(config: Config, recording: Candidate, product: Released, ours: Spacecraft) -> str:
    """Judge a recording against a product whose label is gone.

    If the id does not name a spacecraft either, only the same start shows the spacecraft to be the same, unless the
    bundle has just one.
    """
    id_agrees = _id_agrees(config, product.id, "spacecraft", re.escape(ours.code))
    if id_agrees is None:
        has_moved = to_the_second(recording.start) != to_the_second(product.start)
        if has_moved and len(config.context.spacecraft) > 1:
            return "starts at another time, and nothing on record shows that the product was of its spacecraft"
    elif not id_agrees:
        return f"holds data of {ours.name}, and the product's id names another spacecraft"
    return ""


def _is_spacecraft(spacecraft: Spacecraft, cited: CitedContext) -> bool:
    """Return whether the LID or the name agrees, as the archivist may have corrected either since."""
    return spacecraft.lid == cited.lid or same_name(spacecraft.name, cited.name)


def _other_format(candidate: Candidate, product: Released) -> str:
    """Compare the lengths of two tapes' records. The formats that are not tapes each have their own collection."""
    if candidate.record_nbytes and product.record_nbytes and candidate.record_nbytes != product.record_nbytes:
        return (
            f"is of another format: its records have {candidate.record_nbytes:,} bytes, and the product's "
            f"{product.record_nbytes:,}"
        )
    return ""


def _other_antenna(config: Config, candidate: Candidate, product: Released) -> str:
    if not candidate.antennas:
        return ""
    theirs = {number for cited in product.stations if (number := _number_of(config, cited)) is not None}
    if theirs:
        if theirs == set(candidate.antennas):
            return ""
        return f"holds data from {_stations(set(candidate.antennas))}, and the product those from {_stations(theirs)}"
    if candidate.antenna_in_id and _id_agrees(config, product.id, "antenna", f"{candidate.antenna_in_id}|uu") is False:
        return f"holds data from {_stations(set(candidate.antennas))}, and the product's id names another antenna"
    return ""


def _number_of(config: Config, station: CitedContext) -> int | None:
    """Return the DSN's number of an antenna or a complex that a label names; None for the network as a whole."""
    for each in (*config.context.antennas, *catalog().antennas, *catalog().complexes):
        if each.lid == station.lid or each.name == station.name:
            return each.number
    in_name = re.search(r"\bDSS[- ]?(\d+)", station.name)
    return int(in_name[1]) if in_name else None


def _stations(numbers: set[int]) -> str:
    return listed(f"DSS-{number}" for number in sorted(numbers))


def _id_agrees(config: Config, product_id: str, part: str, value: str) -> bool | None:
    """Return whether one part of an id has this value, which is a regex; None if the id does not tell.

    A withdrawn product has no label, so its id is all that tells whose data it held: vg1_63mr_1979064t160300 fits the
    usual pattern, but not with the antenna 43.
    """
    for pattern in (config.product_id, Config.model_fields["product_id"].default):
        if f"{{{part}}}" in pattern and _fits(pattern, product_id, _ANY_VALUE):
            return _fits(pattern, product_id, _ANY_VALUE | {part: value})
    return None


def _fits(pattern: str, product_id: str, values: dict[str, str]) -> bool:
    expression = ""
    for literal, part, _, _ in string.Formatter().parse(pattern):
        expression += re.escape(literal)
        if part:
            expression += f"(?:{values.get(part, '.*')})"
    return bool(re.fullmatch(expression + r"(?:_\d+)?", product_id))

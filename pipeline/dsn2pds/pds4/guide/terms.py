"""The guide's list of terms and acronyms.

It has just those that the rest of the guide uses, so a bundle of tapes explains no Doppler, and no acronym goes
unexplained. The template calls `terms_in` with its own finished text.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from dsn2pds.wording import listed


@dataclass(frozen=True)
class GuideTerm:
    name: str
    meaning: str
    pattern: str
    """A regular expression that finds it in use."""


def _word(name: str, meaning: str, pattern: str = "") -> GuideTerm:
    """Return a term that is found in either case, and with any ending."""
    return GuideTerm(name, meaning, rf"(?i)\b(?:{pattern or name})")


def _acronym(name: str, meaning: str) -> GuideTerm:
    return GuideTerm(name, f"{meaning}.", rf"\b{name}s?\b")


_WORDS = (
    _word(
        "Closed loop",
        "A closed-loop receiver follows the signal, and gives tracking data, such as Doppler and range.",
        "closed.loop",
    ),
    _word("Complex", "A site at which the DSN has several antennas.", r"complex(?! samples)"),
    _word("Doppler", "The shift of the received frequency, which comes mostly from motion along the line of sight."),
    _word("Downlink", "The signal from the spacecraft to the station."),
    _word("Exciter", "The part of a station that makes the frequency to be transmitted."),
    _word(
        "One-way", "Of Doppler: the downlink comes from the spacecraft's own oscillator.", "one-way Doppler|one-, two-"
    ),
    _word(
        "Open loop",
        "An open-loop receiver is tuned by a prediction, and records samples of all that is in its band.",
        "open.loop",
    ),
    _word("Pass", "The time for which one station follows the spacecraft.", r"pass(?:es)?\b"),
    _word("Ramp", "A stretch of time in which a station's frequency changes at a constant rate."),
    _word("Sky frequency", "The frequency of the signal as it reaches the antenna."),
    _word("Station", "An antenna, with its receivers and other equipment."),
    _word("Three-way", "As two-way, but another station receives the downlink."),
    _word(
        "Two-way",
        "The spacecraft multiplies the uplink's frequency by a fixed turnaround ratio, and the station that sent it "
        "receives the result.",
        "two-way|turnaround",
    ),
    _word("Uplink", "The signal from the station to the spacecraft."),
)
_ACRONYMS = {
    "ASCII": "American Standard Code for Information Interchange: plain text",
    "ATDF": "Archival Tracking Data File",
    "CSV": "Comma-separated values",
    "DLF": "Downlink Frequency file, with the predictions that tuned a receiver",
    "DOD": "Differential one-way Doppler",
    "DOR": "Differential one-way range",
    "DRVID": "Differenced range versus integrated Doppler",
    "DSCC": "Deep Space Communications Complex",
    "DSN": "NASA's Deep Space Network",
    "DSS": "Deep Space Station. DSS-nn is the antenna that the DSN numbers nn",
    "HGA": "High-gain antenna",
    "JPL": "Jet Propulsion Laboratory",
    "LCP": "Left circular polarization",
    "LID": "Logical identifier",
    "MD5": "Message Digest 5, a checksum",
    "MRO": "Mars Reconnaissance Orbiter",
    "NAIF": "Navigation and Ancillary Information Facility, a part of PDS",
    "NASA": "National Aeronautics and Space Administration",
    "ODF": "Orbit Data File",
    "ODR": "Original Data Record",
    "OLR": "Open Loop Receiver",
    "PDF": "Portable Document Format",
    "PDS": "Planetary Data System",
    "PDS3": "Version 3 of the standards of PDS",
    "PDS4": "Version 4 of the standards of PDS",
    "PN": "Pseudo-noise, a kind of ranging code",
    "POCA": "Programmable Oscillator Control Assembly",
    "RCP": "Right circular polarization",
    "REDR": "Reconstructed Data Record",
    "RSC": "Radio science, in the names of the DSN's documents and formats",
    "RSR": "Radio Science Receiver",
    "RSS": "Radio Science Subsystem",
    "RU": "Range unit",
    "SIS": "Software Interface Specification",
    "SPICE": "Spacecraft, Planet, Instrument, C-matrix, Events: NAIF's system of files for geometry",
    "TDF": "Tracking Data File",
    "TNF": "Tracking and Navigation File",
    "TRK": "Tracking, in the names of the DSN's documents",
    "USO": "Ultra-stable oscillator",
    "UTC": "Coordinated Universal Time",
    "VLBI": "Very long baseline interferometry",
    "XML": "Extensible Markup Language",
}
_TERMS = (*_WORDS, *(_acronym(name, meaning) for name, meaning in _ACRONYMS.items()))
_DOWNLINK_GHZ = {"L": "1.7", "S": "2.3", "X": "8.4", "Ku": "15", "Ka": "32"}
# One letter alone may be a variable of a formula.
_BAND_IN_TEXT = {band: rf"\b{band}\b" if len(band) > 1 else rf"\b{band}[- ]band" for band in _DOWNLINK_GHZ}
_UPLINK_GHZ = {"S": "2.1", "X": "7.2", "Ka": "34"}


def terms_in(text: str, bands: Collection[str]) -> list[GuideTerm]:
    """Return the terms that a text uses, and those that their meanings use in turn, in alphabetical order.

    `bands` are those of the bundle's data.
    """
    text = " ".join(text.split())
    used = _band_term(text, bands)
    while more := [term for term in _TERMS if term not in used and _is_used(term, text, used)]:
        used += more
    return sorted(used, key=lambda term: term.name.lower())


def _is_used(term: GuideTerm, text: str, others: list[GuideTerm]) -> bool:
    return any(re.search(term.pattern, each) for each in (text, *(other.meaning for other in others)))


def _band_term(text: str, bands: Collection[str]) -> list[GuideTerm]:
    """Return the term for the bands that the data or the text name, if there are any."""
    named = [band for band in _DOWNLINK_GHZ if band in bands or re.search(_BAND_IN_TEXT[band], text)]
    if not named:
        return []
    meaning = f"A range of frequencies. From the spacecraft, {_near(named, _DOWNLINK_GHZ)}."
    if "uplink" in text and not _UPLINK_GHZ.keys().isdisjoint(named):
        meaning += f" To the spacecraft, {_near(named, _UPLINK_GHZ)}."
    return [_word("Band", meaning)]


def _near(bands: list[str], gigahertz: dict[str, str]) -> str:
    return listed(f"{band} is near {gigahertz[band]} GHz" for band in bands if band in gigahertz)

"""The ADJUST commands of an ionosphere or troposphere calibration (TRK-2-23)."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass

from dsn2pds.formats.calibration import clock

IONOSPHERE = "CHPART"
DRY = "DRYNUPART"
_MODELS = (IONOSPHERE, "WETNUPART", DRY)
_SOLAR_PLASMA = "DRVID"
_SERIES = tuple(f"BY{precision}{name}" for name in ("NRMPOW", "CONST", "TRIG") for precision in ("", "D"))
# BEFORE and AFTER are of the older TRK-2-23. Each gives one limit, and leaves the other open.
_STARTS = ("AT", "FROM", "AFTER")
_STOPS = ("AT", "TO", "BEFORE")
_ELEMENTS = {"ADJUST", "MODEL", "DSN", "SCID", "QUASAR", *_STARTS, *_STOPS, *_SERIES}
_BLANKS = dict.fromkeys([*b"\0\x1a", *(code for code in range(256) if chr(code).isspace())])

# Spaces mean nothing in a command (section 3.1), so these patterns are for text without them.
_COMMAND = re.compile(r"ADJUST\([^()]{0,80}\)(?:(?!ADJUST)[A-Z]{2,12}\([^()]{0,800}\)){1,12}\.?")
_ELEMENT = re.compile(r"([A-Z]+)\(([^()]*)\)")
_TIME = re.compile(r"(\d\d)/(\d\d?)/(\d\d?)(?:,(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?)?)?", re.ASCII)
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+])")


@dataclass(frozen=True)
class Command:
    model: str
    data_type: str
    start: dt.datetime
    stop: dt.datetime
    places: tuple[int, ...]
    """Complexes, as 10, 40 and 60, and single stations. A command that names none applies everywhere."""
    spacecraft: tuple[int, ...]
    quasars: tuple[int, ...]
    series: str
    coefficient_text: str

    @property
    def adjusts_doppler(self) -> bool:
        of_doppler = bool({"ALL", "DOPRNG", "DOPPLER"} & set(self.data_type.split(",")))
        return of_doppler and bool(self.spacecraft or not self.quasars)

    @property
    def coefficients(self) -> list[float]:
        return [_fortran_number(text) for text in self.coefficient_text.split(",") if text]


def compacted(text: str) -> str:
    """Without comments and blanks."""
    return re.sub(r"#[^\n]*", "", text).translate(_BLANKS).upper()


def is_mostly_commands(compact: str) -> bool:
    return 2 * sum(found.end() - found.start() for found in _COMMAND.finditer(compact)) > len(compact)


def is_mostly_of_solar_plasma(compact: str) -> bool:
    """True if most commands calibrate the plasma between the planets, which we do not read."""
    models = [dict(_ELEMENT.findall(found[0])).get("MODEL") for found in _COMMAND.finditer(compact)]
    return 2 * models.count(_SOLAR_PLASMA) > len(models)


def commands_in(compact: str) -> Iterator[Command]:
    """Those that can be read."""
    for found in _COMMAND.finditer(compact):
        elements = dict(_ELEMENT.findall(found[0]))
        try:
            start = _time(_first_of(_STARTS, elements), clock.EARLIEST)
            stop = _time(_first_of(_STOPS, elements), clock.LATEST)
        except ValueError:
            continue
        if elements.get("MODEL") in _MODELS and start <= stop and found[0].endswith(".") and _is_known(elements):
            series = next((name for name in _SERIES if name in elements), "")
            yield Command(
                model=elements["MODEL"],
                data_type=elements["ADJUST"],
                start=start,
                stop=stop,
                places=_numbers(elements.get("DSN", ""), 3),
                spacecraft=_numbers(elements.get("SCID", ""), 4),
                quasars=_numbers(elements.get("QUASAR", ""), 4),
                series=series.removeprefix("BY").removeprefix("D"),
                coefficient_text=elements.get(series, ""),
            )


def _first_of(names: tuple[str, ...], elements: dict[str, str]) -> str | None:
    return next((elements[name] for name in names if name in elements), None)


def _is_known(elements: dict[str, str]) -> bool:
    """True if a command has both its time limits, or else no element that we do not know.

    Such an element may be a misspelt limit, which must not make the command apply at all times.
    """
    has_limits = not elements.keys().isdisjoint(_STARTS) and not elements.keys().isdisjoint(_STOPS)
    return has_limits or elements.keys() <= _ELEMENTS


def _time(text: str | None, otherwise: dt.datetime) -> dt.datetime:
    if text is None:
        return otherwise
    if not (found := _TIME.fullmatch(text)):
        raise ValueError(text)
    *parts, fraction = found.groups("")
    return clock.moment(*parts) + dt.timedelta(microseconds=int(fraction.ljust(6, "0")[:6]))


def _numbers(text: str, most_digits: int) -> tuple[int, ...]:
    return tuple(map(int, re.findall(f"[0-9]{{1,{most_digits}}}", text)))


def _fortran_number(text: str) -> float:
    """1.234-3 and 1.234D-3 both mean 1.234E-3 (section 3.1.9). NaN if it is no number."""
    try:
        return float(_BARE_EXPONENT.sub("E", text.replace("D", "E")))
    except ValueError:
        return float("nan")

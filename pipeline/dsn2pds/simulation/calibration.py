"""Simulated ionosphere, troposphere and weather files, in the layouts of TRK-2-23 and TRK-2-24."""

import datetime as dt
import math
from collections.abc import Iterator

from dsn2pds.ancillary.model import STAND_IN
from dsn2pds.formats.calibration.contents import site_of

_NOTICE = f"# {STAND_IN}: made by a computer program, not measured"
_WEATHER_HEADING = (
    " TIME     DEW PT    TEMP   PRESSURE   H20 PARTIAL RELATIVE",
    "(HHMM)      (C)      (C)     (mb)      PRES (mb)    HUM(%)",
    "------    ------    ----   --------   ----------- --------",
)


def simulate_calibrations(spacecraft: int, antenna: int, start: dt.datetime, stop: dt.datetime) -> dict[str, bytes]:
    """One file of each kind, by name, for the antenna's complex on every day of the span."""
    site, first = site_of(antenna), dt.datetime.combine(start.date(), dt.time())
    days = [first + dt.timedelta(number) for number in range((stop - first).days + 1)]
    stem = f"sim{site}_{days[0]:%Y_%j}_{days[-1]:%j}"
    texts = {"ion": _ionosphere(days, site, spacecraft), "tro": _troposphere(days, site), "wea": _weather(days, site)}
    return {f"{stem}.{kind}": "".join(f"{line}\n" for line in lines).encode() for kind, lines in texts.items()}


def _limits(start: dt.datetime, hours: int, site: int) -> str:
    stop = start + dt.timedelta(hours=hours)
    return f"FROM({start:%y/%m/%d,%H:%M}:00.001)TO({stop:%y/%m/%d,%H:%M})DSN(C{site})"


def _ionosphere(days: list[dt.datetime], site: int, spacecraft: int) -> Iterator[str]:
    yield _NOTICE
    for day in days:
        yield f"ADJUST(DOPRNG)BY NRMPOW({1.2 + day.day / 100:9.4f},   0.3000,   1.5000)   MODEL(CHPART)"
        yield f"{_limits(day, 24, site)}SCID({spacecraft})."


def _troposphere(days: list[dt.datetime], site: int) -> Iterator[str]:
    yield _NOTICE
    for start in (day + dt.timedelta(hours=hour) for day in days for hour in range(0, 24, 6)):
        for part, metres in (("WET", 0.02), ("DRY", 0.003)):
            yield f"ADJUST(ALL)BY NRMPOW({metres * math.cos(start.hour):9.4f},{metres / 4:9.4f})   MODEL"
            yield f"({part} NUPART){_limits(start, 6, site)}."


def _weather(days: list[dt.datetime], site: int) -> Iterator[str]:
    dew_point = 2.0
    for day in days:
        # The format has no comments, so the notice takes the place of the heading's empty line.
        yield from (f"DATE: {day:%y%m%d} DOY: {day:%j} DSS {site}", _NOTICE, *_WEATHER_HEADING)
        for minute in range(0, 1440, 30):
            temperature, vapour = 10 - 6 * math.cos(math.tau * minute / 1440), _saturation(dew_point)
            humidity = 100 * vapour / _saturation(temperature)
            clock = f"{minute // 60:02d}{minute % 60:02d}"
            yield f" {clock}{dew_point:10.1f}{temperature:9.1f}{930:10.1f}{vapour:11.1f}{humidity:12.0f}"
        yield ""


def _saturation(celsius: float) -> float:
    """Vapour pressure in millibars, by the Magnus formula."""
    return 6.112 * math.exp(17.62 * celsius / (243.12 + celsius))

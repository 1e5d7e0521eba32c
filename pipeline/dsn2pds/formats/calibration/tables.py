"""A calibration or a weather file as arrays. docs/api.md describes the columns."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsn2pds.formats.calibration import clock, commands, weather

_MODELS = {"CHPART": "ionosphere", "WETNUPART": "wet", "DRYNUPART": "dry"}


def command_table(text: str) -> dict[str, Any]:
    """A row for each command; and for each of its places and sources, if it names several."""
    rows = [
        (command, place, spacecraft, quasar)
        for command in commands.commands_in(commands.compacted(text))
        for place in command.places or (0,)
        for spacecraft in command.spacecraft or (0,)
        for quasar in command.quasars or (0,)
    ]
    found, places, spacecraft, quasars = zip(*rows, strict=True)
    counts, coefficients = _coefficients(found)
    return {
        "start": _limits([each.start for each in found]),
        "stop": _limits([each.stop for each in found]),
        "model": np.array([_MODELS[each.model] for each in found]),
        "data_type": np.array([each.data_type for each in found]),
        "site": np.array(places),
        "spacecraft": np.array(spacecraft),
        "quasar": np.array(quasars),
        "series": np.array([each.series for each in found]),
        "coefficient_count": counts,
        "coefficients": coefficients,
    }


def _coefficients(found: Sequence[commands.Command]) -> tuple[Any, Any]:
    """Return how many coefficients each command has; and those, in rows that are filled out with zeros."""
    series = [command.coefficients for command in found]
    counts = np.array([len(each) for each in series])
    coefficients = np.zeros((len(series), counts.max()))
    coefficients[np.arange(counts.max()) < counts[:, None]] = [value for each in series for value in each]
    return counts, coefficients


def _limits(moments: list[dt.datetime]) -> Any:
    """Return time limits as an array, with NaT where a command gives none."""
    return np.array([None if each in (clock.EARLIEST, clock.LATEST) else each for each in moments], "datetime64[ns]")


def weather_table(text: str) -> dict[str, Any]:
    """A row for each reading."""
    days = list(weather.days_in(text))
    values = np.concatenate([[weather.values_of(line) for line in day.lines] for day in days])
    return {
        "time": np.array([moment for day in days for moment in day.moments], "datetime64[ns]"),
        "site": np.repeat([day.station for day in days], [len(day.lines) for day in days]),
        **dict(zip(weather.QUANTITIES, values.T, strict=True)),
    }

"""The geometry of the review report's clock charts, one for each tape that has a gap or a doubt.

A chart plots the level of a tape's time tags, or of its counter, against its record numbers. A sound tape is a flat
line. A gap is a step up that stays, with its replacements marked; a fault of the clock is any other step.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from dsn2pds.report.charts import LEFT, WIDTH, multiples, round_step
from dsn2pds.wording import counted, numbered, span

HEIGHT = 104
_MARGIN = 12
_LEAST_WIDTH = 3.0
"""One record of ten thousand must still show."""
_LABEL_HEIGHT = 12
_LETTER_WIDTH = 7
_MOST_RECORD_TICKS = 9
_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


@dataclass(frozen=True)
class ClockMark:
    """A band behind the lines, over some records. `kind` is its class in the page's style sheet."""

    kind: str
    x: float
    width: float
    text: str


@dataclass(frozen=True)
class ClockPanel:
    """The levels of the tags or of the counter. Each path is SVG."""

    title: str
    ticks: list[tuple[float, str]]
    steps: str
    sound: str
    doubtful: str


@dataclass(frozen=True)
class ClockChart:
    tape: str
    product: str
    summary: str
    ticks: list[tuple[float, str]]
    """Along the record numbers."""
    edges: list[tuple[float, str]]
    """Where each part begins, with its name if there is room for it."""
    marks: list[ClockMark]
    panels: list[ClockPanel]


@dataclass(frozen=True)
class _RecordAxis:
    """Record n fills the width from `x(n)` to `x(n + 1)`."""

    records: int

    def x(self, number: float) -> float:
        return round(LEFT + WIDTH * (number - 1) / self.records, 1)

    def extent(self, first: int, last: int) -> tuple[float, float]:
        """Return the left edge and the width of these records, widened about their middle if they would not show."""
        width = max(self.x(last + 1) - self.x(first), _LEAST_WIDTH)
        return round(self.x((first + last + 1) / 2) - width / 2, 1), round(width, 1)


def clock_charts(report: dict[str, Any]) -> list[ClockChart]:
    """Return a chart for each product of report.json that has a `clock`."""
    replacements: dict[str, list[list[int]]] = {}
    for each in report["replacements"]:
        replacements.setdefault(each["product"], []).append(each["records"])
    return [_chart(each, replacements.get(each["id"], [])) for each in report["products"] if each.get("clock")]


def _chart(product: dict[str, Any], replacements: list[list[int]]) -> ClockChart:
    clock = product["clock"]
    axis = _RecordAxis(product["records"])
    step = max(round_step(axis.records / _MOST_RECORD_TICKS), 1)
    ticks = [(axis.x(number + 0.5), f"{number:,.0f}") for number in multiples(step, 1, axis.records)]
    panels = [
        _panel(title, clock[key], axis, record_seconds)
        for key, title, record_seconds in (("tags", "Time tags", product["record_seconds"]), ("counter", "Counter", 0))
        if clock[key]
    ]
    marks = list(_marks(product, replacements, axis))
    return ClockChart(product["tape"], product["id"], _summary(product), ticks, _edges(clock, axis), marks, panels)


def _summary(product: dict[str, Any]) -> str:
    clock = product["clock"]
    counts = (
        (product["records"], "record"),
        (product["replacement_records"], "replacement"),
        (sum(count for _, count in clock["unfilled"]), "missing record"),
        (len(clock["pauses"]), "pause"),
        (product["doubtful_records"], "doubtful record"),
    )
    return ", ".join(counted(count, noun) for count, noun in counts if count)


def _edges(clock: dict[str, Any], axis: _RecordAxis) -> list[tuple[float, str]]:
    if len(clock["edges"]) < 2:
        return []
    starts = [(axis.x(number), name) for number, name in clock["edges"]]
    return [
        (x, name if next_x - x > _LETTER_WIDTH * len(name) else name[-1:])
        for (x, name), (next_x, _) in pairwise([*starts, (axis.x(axis.records + 1), "")])
    ]


def _marks(product: dict[str, Any], replacements: list[list[int]], axis: _RecordAxis) -> Iterator[ClockMark]:
    """Yield the bands in the order in which they are painted. Of those that would fall on one another, one is drawn."""
    clock = product["clock"]
    marks = [
        ClockMark(
            "doubt", *axis.extent(each["first"], each["last"]), _about(each["first"], each["last"], each["reason"])
        )
        for each in product["doubts"]
    ]
    marks += [
        ClockMark("filled", *axis.extent(numbers[0], numbers[-1]), _about(numbers[0], numbers[-1], "replaced"))
        for numbers in replacements
    ]
    marks += [
        ClockMark("unfilled", *axis.extent(number, number - 1), f"{counted(count, 'record')} missing before {number}")
        for number, count in clock["unfilled"]
    ]
    marks += [
        ClockMark("pause", *axis.extent(number, number - 1), f"A pause of {seconds:g} s before record {number}")
        for number, seconds in clock["pauses"]
    ]
    yield from {(mark.kind, round(mark.x), round(mark.width)): mark for mark in marks}.values()


def _about(first: int, last: int, text: str) -> str:
    return f"{numbered('Record', span(first, last + 1 - first))}: {text}"


def _panel(title: str, lines: list[dict[str, Any]], axis: _RecordAxis, record_seconds: float) -> ClockPanel:
    """Return the panel of one kind of level. `record_seconds` is 0 for a level that is no time."""
    heights = [0, *(_compressed(line["level"]) for line in lines)]
    low, high = min(heights), max(heights)

    def y(level: float) -> float:
        share = (_compressed(level) - low) / (high - low) if high > low else 0.5
        return round(HEIGHT - _MARGIN - share * (HEIGHT - 2 * _MARGIN), 1)

    def path(is_doubtful: bool) -> str:
        chosen = (line for line in lines if line["is_doubtful"] == is_doubtful)
        drawn = ((*axis.extent(line["first"], line["last"]), y(line["level"])) for line in chosen)
        return "".join(f"M{x} {height}h{width}" for x, width, height in drawn)

    corners = [f"{axis.x(number)} {y(line['level'])}" for line in lines for number in (line["first"], line["last"] + 1)]
    # The levels that most records hold are named first, and any other only where there is room.
    ticks = {y(0): "0"}
    for line in sorted(lines, key=lambda each: each["first"] - each["last"]):
        if all(abs(y(line["level"]) - taken) >= _LABEL_HEIGHT for taken in ticks):
            ticks[y(line["level"])] = _level_text(line["level"], record_seconds)
    return ClockPanel(title, sorted(ticks.items()), "M" + "L".join(corners), path(False), path(True))


def _compressed(level: float) -> float:
    """Return a level on a doubly logarithmic scale, on which one record still shows beside an hour."""
    return math.copysign(math.log1p(math.log1p(abs(level))), level)


def _level_text(level: float, record_seconds: float) -> str:
    """Return a level as "+100 (2 s)"; or as the time alone, if the count of records is too long to mean much."""
    seconds = abs(level) * record_seconds
    unit, length = next((each for each in _UNITS if seconds >= each[1]), _UNITS[-1])
    time = f"{seconds / length:.4g} {unit}"
    if seconds >= 3600:
        return f"{'+' if level > 0 else '-'}{time}"
    return f"{level:+,.0f} ({time})" if seconds else f"{level:+,.0f}"

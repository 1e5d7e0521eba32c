"""One panel of a sheet: linear axes with round ticks, and curves in the units of the data."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.browse.page import INK, RULE
from dsn2pds.browse.sheet import Box, Sheet

_MOST_INTERVALS = 6
_TICK = 3.5
_HALF_A_DIGIT = 3.3  # from a label's baseline to its middle


@dataclass(frozen=True)
class Axes:
    """A value beyond the limits is drawn at the edge."""

    sheet: Sheet
    box: Box
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]

    def across(self, x: Any) -> Any:
        return np.interp(x, self.x_limits, (self.box.left, self.box.right))

    def up(self, y: Any) -> Any:
        return np.interp(y, self.y_limits, (self.box.bottom, self.box.top))

    def curve(self, x: Any, y: Any, width: float = 0.8) -> None:
        """One for each row of `y`."""
        self.sheet.lines(self.across(x), self.up(y), INK, width)

    def grid(self) -> None:
        left, bottom, right, top = self.box
        self.sheet.lines(self.across(list(ticks(*self.x_limits)))[:, None], [bottom, top], RULE, 0.4)
        self.sheet.lines([left, right], self.up(list(ticks(*self.y_limits)))[:, None], RULE, 0.4)

    def frame(self, title: str, x_label: str, y_label: str) -> None:
        sheet, (left, bottom, right, top), (middle_x, middle_y) = self.sheet, self.box, self.box.centre
        sheet.text(left, top + 6, title, size=10)
        sheet.lines([left, right, right, left, left], [bottom, bottom, top, top, bottom])
        x_ticks, y_ticks = ticks(*self.x_limits), ticks(*self.y_limits)
        sheet.lines(self.across(list(x_ticks))[:, None], [bottom, bottom - _TICK])
        sheet.lines([left, left - _TICK], self.up(list(y_ticks))[:, None])
        for value, label in x_ticks.items():
            sheet.text(self.across(value), bottom - 14, label, align="centre")
        sheet.text(middle_x, bottom - 28, x_label, align="centre")
        for value, label in y_ticks.items():
            sheet.text(left - 2 * _TICK, self.up(value) - _HALF_A_DIGIT, label, align="right")
        sheet.text(left - 42, middle_y, y_label, align="centre", upwards=True)

    def second_scale(self, y: Any, labels: Any, name: str) -> None:
        """A short scale beside the right edge, with ticks at these values of `y`."""
        x, heights = self.box.right + 4, self.up(y)
        self.sheet.lines(x, heights[[0, -1]])
        self.sheet.lines([x, x + _TICK], heights[:, None])
        for height, label in zip(heights, labels, strict=True):
            self.sheet.text(x + 2 * _TICK, height - _HALF_A_DIGIT, str(label))
        lowest_middle = (3 * self.box.bottom + self.box.top) / 4
        self.sheet.text(x + 34, max(heights.mean(), lowest_middle), name, align="centre", upwards=True)


def ticks(low: float, high: float) -> dict[float, str]:
    """The values between the limits at steps of 1, 2 or 5 times a power of ten, each with its text."""
    least_step = (high - low) / _MOST_INTERVALS
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step * (1 - 1e-9))
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    numbers = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {number * step: f"{number * step:.{decimals}f}" for number in numbers}

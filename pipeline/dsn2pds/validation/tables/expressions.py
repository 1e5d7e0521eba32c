"""The expressions with which a label says how a text field follows from a binary record."""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, reduce
from typing import Any, Protocol, TypeAlias

import numpy as np

from dsn2pds.validation.label import LabelError
from dsn2pds.validation.tables.decimals import Array, Decimals, magnitude, widened

MAX_CHARACTERS = 4000
MAX_DEPTH = 60
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}
_ARGUMENTS = {
    "time": (5, 5),
    "time_after": (3, 3),
    "full_year": (1, 1),
    "ones_complement": (2, 2),
    "digit": (1, 1),
    "sequence": (1, 999),
    "pick": (2, 999),
}


@dataclass(frozen=True)
class TimeParts:
    year: Array
    day: Array
    hour: Array
    minute: Array
    second: Decimals | Array


Value: TypeAlias = Decimals | Array | TimeParts
"""Exact numbers; an array of doubles or of strings; or a time."""


class Scope(Protocol):
    def name(self, name: str) -> Value: ...

    def sequence(self, names: list[str]) -> Value: ...

    def own_column(self, name: str) -> Array: ...


class Expression:
    """A small part of Python's syntax. It is parsed, and never run as Python."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS or not (text.isascii() and text.isprintable()):
            raise LabelError(f"an expression must be plain ASCII of at most {MAX_CHARACTERS} characters")
        self.text = text
        self.sequences: list[list[str]] = []
        self.names: set[str] = set()
        self.digits: list[str] = []
        """The fields that it reads as decimal digits."""
        try:
            self._tree = ast.parse(text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise LabelError("it is not an expression") from error
        self._vet(self._tree, 0)

    def _source(self, node: ast.expr) -> str:
        return self.text[node.col_offset : node.end_col_offset]

    def _vet(self, node: ast.expr, depth: int) -> None:
        children: list[ast.expr] = []
        match node:
            case _ if depth > MAX_DEPTH:
                raise LabelError(f"it is nested deeper than the limit of {MAX_DEPTH}")
            case ast.Name():
                self.names.add(node.id)
            case ast.Constant() if re.fullmatch(r"[0-9]{1,40}(\.[0-9]{1,60})?", self._source(node)):
                pass
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                children = [node.operand]
            case ast.BinOp() if type(node.op) in _OPERATORS:
                children = [node.left, node.right]
            case ast.Call(func=ast.Name(id=function), keywords=[]) if _takes(function, node.args):
                children = node.args[1:] if function == "pick" else node.args
                if function == "sequence":
                    self.sequences.append([self._source(argument) for argument in node.args])
                elif function == "digit":
                    self.digits.append(self._source(node.args[0]))
            case _:
                raise LabelError(f"'{self._source(node)}' is not allowed in an expression")
        for child in children:
            self._vet(child, depth + 1)

    def evaluate(self, scope: Scope) -> Value:
        with np.errstate(all="ignore"):
            return self._evaluate(self._tree, scope)

    def has_faulty_digit(self, scope: Scope) -> Array:
        """Where one of its digits is above 9, so that it has no value."""
        return reduce(np.logical_or, (_whole(scope.name(name)) > 9 for name in self.digits))

    def _evaluate(self, node: ast.expr, scope: Scope) -> Value:
        match node:
            case ast.Name():
                return scope.name(node.id)
            case ast.UnaryOp():
                operand = _numeric(self._evaluate(node.operand, scope))
                return -operand if isinstance(node.op, ast.USub) else operand
            case ast.BinOp():
                left, right = _alike([self._evaluate(side, scope) for side in (node.left, node.right)])
                return _OPERATORS[type(node.op)](left, right)
            case ast.Call(func=ast.Name(id="sequence")):
                return scope.sequence([self._source(argument) for argument in node.args])
            case ast.Call(func=ast.Name(id="pick")):
                choices = [self._evaluate(argument, scope) for argument in node.args[1:]]
                return _pick(scope.own_column(self._source(node.args[0])), choices)
            case ast.Call(func=ast.Name(id=function)):
                return _FUNCTIONS[function](*(self._evaluate(argument, scope) for argument in node.args))
        return _literal(self._source(node))


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    return Expression(text)


@lru_cache(maxsize=1024)
def _literal(text: str) -> Decimals:
    return Decimals.of(Decimal(text))


def _takes(function: str, arguments: list[ast.expr]) -> bool:
    fewest, most = _ARGUMENTS.get(function, (1, 0))
    names = {"sequence": arguments, "digit": arguments, "pick": arguments[:1]}.get(function, [])
    return fewest <= len(arguments) <= most and all(isinstance(name, ast.Name) for name in names)


def _numeric(value: Value) -> Decimals | Array:
    if isinstance(value, TimeParts) or (isinstance(value, np.ndarray) and value.dtype.kind != "f"):
        raise LabelError("it calculates with something that is not a number")
    return value


def _alike(values: list[Value]) -> list[Any]:
    """All exact, or all doubles if one is."""
    numbers = [_numeric(value) for value in values]
    if all(isinstance(number, Decimals) for number in numbers):
        return numbers
    return [number.doubles() if isinstance(number, Decimals) else number for number in numbers]


def _whole(value: Value) -> Array:
    if not isinstance(value, Decimals) or value.places:
        raise LabelError("it gives a function something else where a whole number is needed")
    return widened(value.digits, magnitude(value.digits))


def _time(year: Value, day: Value, hour: Value, minute: Value, second: Value) -> TimeParts:
    return TimeParts(_whole(year), _whole(day), _whole(hour), _whole(minute), _numeric(second))


def _time_after(year: Value, day: Value, seconds: Value) -> TimeParts:
    """Every day counts 86,400 seconds."""
    if not isinstance(seconds, Decimals) or max(map(magnitude, (_whole(year), _whole(day), seconds.floor()))) > 2**36:
        raise LabelError("time_after takes exact numbers of at most 36 bits")
    minutes = seconds.floor().astype(np.int64) // 60
    days, minute_of_day = np.divmod(minutes, 24 * 60)
    date = (_whole(year) - 1970).astype("M8[Y]").astype("M8[D]") + (_whole(day) - 1 + days)
    new_year = date.astype("M8[Y]")
    day_of_year = (date - new_year).astype(np.int64) + 1
    hour, minute = np.divmod(minute_of_day, 60)
    second = seconds - Decimals(60 * minutes)
    digits = widened(second.digits, magnitude(second.digits))
    return TimeParts(new_year.astype(np.int64) + 1970, day_of_year, hour, minute, Decimals(digits, second.places))


def _full_year(year: Value) -> Decimals:
    short = _whole(year)
    impossible = -(10**6)
    return Decimals(np.where((short < 0) | (short > 99), impossible, short + np.where(short < 50, 2000, 1900)))


def _ones_complement(word: Value, width: Value) -> Decimals:
    bits = _whole(width)
    if bits.size != 1 or not 2 <= bits.item() <= 64:
        raise LabelError("ones_complement takes a width of 2 to 64 bits")
    all_ones = 2 ** int(bits.item()) - 1
    unsigned = widened(_whole(word), max(all_ones, magnitude(_whole(word))))
    return Decimals(np.where(unsigned > all_ones // 2, unsigned - all_ones, unsigned))


def _pick(numbers: Array, choices: list[Value]) -> Value:
    if ((numbers < 1) | (numbers > len(choices))).any():
        raise LabelError(f"a row picks a value that is not among the {len(choices)} given")
    values = _alike(choices)
    if isinstance(values[0], Decimals):
        return reduce(operator.add, (Decimals(1 * (numbers == n)) * value for n, value in enumerate(values, 1)))
    return np.select([numbers == n for n in range(1, len(values) + 1)], values)


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "digit": lambda value: Decimals(_whole(value)),
    "time": _time,
    "time_after": _time_after,
    "full_year": _full_year,
    "ones_complement": _ones_complement,
}

"""What is wrong with a file of settings, each fault named by its line."""

import difflib
import typing
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from dsn2pds.errors import InputError
from dsn2pds.user_input.yaml_source import Location


def refusal(path: Path, problems: Iterable[tuple[int, str]]) -> InputError:
    return InputError(*(f"{path}, line {line}: {text}" for line, text in sorted(set(problems))))


def model_problems(
    model: type[BaseModel], data: Any, base: Location, lines: dict[Location, int], reported: Container[Location] = ()
) -> Iterator[tuple[int, str]]:
    try:
        model.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors()
        misspelt = {error["loc"][:-1] for error in errors if error["type"] == "extra_forbidden"}
        for error in errors:
            place = (*base, *error["loc"])
            line = line_of(place, lines)
            if error["type"] == "extra_forbidden":
                yield line, unknown_key(place, _keys_at(model, error["loc"][:-1]))
            elif error["type"] != "missing":
                cause = "should hold keys and values" if error["type"] == "model_type" else error["msg"]
                yield line, f"{dotted(place) or 'config'}: {cause.removeprefix('Value error, ')}"
            elif error["loc"][:-1] not in misspelt and place[:-1] not in reported:
                yield line, f"{dotted(place)} is needed, but is missing or empty"


def line_of(place: Location, lines: dict[Location, int]) -> int:
    return next(lines[place[:depth]] for depth in range(len(place), -1, -1) if place[:depth] in lines)


def unknown_key(place: Location, known: list[str]) -> str:
    near = difflib.get_close_matches(str(place[-1]), known, 1, 0.5)
    return f"unknown key {dotted(place)!r}; " + (f"did you mean {near[0]!r}?" if near else f"use {', '.join(known)}")


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    def inner(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(inner, typing.get_args(annotation))), None)

    for step in location:
        if step in model.model_fields:
            model = inner(model.model_fields[str(step)].annotation) or model
    return list(model.model_fields)


def dotted(place: Location) -> str:
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place).removeprefix(".")

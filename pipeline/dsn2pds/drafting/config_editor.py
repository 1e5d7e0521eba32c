"""Adding to a config in place, so that its layout and comments stay as they are.

PyYAML tells where each value lies in the text, and new text is put in there. After each change the config is parsed
again, and if anything but the intended place has changed, the change is refused.
"""

import json
import re
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from dsn2pds.errors import InputError
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.yaml_source import Location

_INDENT = 2


@dataclass(frozen=True)
class Needed:
    """A value that the archivist must fill in."""

    description: str | None


class ConfigEditor:
    """A config's `text`, and the ways of adding to it. A place is a path of keys and positions."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        # Tabs at the start of a line become the spaces that the config's reader takes them for.
        self.text = re.sub(r"(?m)^\t+", lambda tabs: " " * _INDENT * len(tabs[0]), text.removesuffix("\n") + "\n")

    def append(self, place: Location, item: Any) -> None:
        """Add an item to the list at `place`."""
        node = self._find(place)
        if isinstance(node, yaml.SequenceNode):
            self._add(place, node, f"- {_flow(item)}" if not node.flow_style else _flow(item))
        elif node is None or _is_empty(node):
            self.set(place, [item])
        else:  # one text, which the reader parts at semicolons
            self._replace(place, node, _flow([*filter(None, map(str.strip, node.value.split(";"))), item]))

    def extend(self, place: Location, items: str) -> None:
        """Add items that are given as a block of YAML, comments included."""
        self.set(place, None)
        node = self._find(place)
        lines = textwrap.dedent(items).strip("\n").split("\n")
        if getattr(node, "flow_style", False) or self._find(place[:-1]).flow_style or (_is_empty(node) and node.value):
            for item in yaml.load(items, yaml.BaseLoader):
                self.append(place, item)
        elif _is_empty(node):
            self._put_below(place, node, lines)
        else:
            self._add(place, node, "\n".join(lines))

    def set(self, place: Location, value: Any) -> None:
        """Give a value to a key that has none."""
        node = self._find(place)
        parent = self._find(place[:-1])
        if node is not None:
            if _is_empty(node) and value is not None:
                self._fill(place, node, value)
        elif parent is None or _is_empty(parent):
            self.set(place[:-1], {place[-1]: value})
        elif isinstance(parent, yaml.MappingNode):
            entry = {place[-1]: value}
            self._add(place, parent, _flow(entry)[1:-1] if parent.flow_style else "\n".join(_block(entry)))
        else:  # a target that is given by its name alone
            self._replace(place, parent, _flow({"name": parent.value, place[-1]: value}))

    def _find(self, place: Location) -> Any:
        node = yaml.compose(re.sub("[\t\xa0]", " ", self.text), yaml.BaseLoader)
        for step in place:
            if isinstance(node, yaml.MappingNode):
                node = next((value for key, value in node.value if str(key.value).strip().lower() == step), None)
            elif isinstance(node, yaml.SequenceNode):
                node = node.value[int(step)]
            else:
                return None
        return node

    def _add(self, place: Location, node: Any, entry: str) -> None:
        """Put an entry after the last of a list's or a mapping's."""
        if node.flow_style:
            closing = node.end_mark.index - 1
            last = node.value and (node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
            end = last.end_mark.index if last else closing
            self._splice(place, end, end, f", {entry}" if last else entry)
            return
        first = node.value[0][0] if isinstance(node, yaml.MappingNode) else node.value[0]
        opening = self.text[self.text.rfind("\n", 0, first.start_mark.index) + 1 : first.start_mark.index]
        depth = len(opening) if isinstance(node, yaml.MappingNode) else len(opening) - len(opening.lstrip())
        # The node ends where the next one begins; the comments between them belong to that one.
        lines = self.text[: self.text.rfind("\n", 0, node.end_mark.index) + 1].splitlines(keepends=True)
        while not lines[-1].strip() or lines[-1].lstrip().startswith("#"):
            lines.pop()
        end = sum(map(len, lines))
        self._splice(place, end, end, _indented(entry.split("\n"), depth))

    def _fill(self, place: Location, node: Any, value: Any) -> None:
        if self._find(place[:-1]).flow_style or node.value or not isinstance(value, dict | list):
            self._replace(place, node, _flow(value) if node.value else f" {_flow(value)}")
        else:
            self._put_below(place, node, _block(value))

    def _put_below(self, place: Location, empty: Any, lines: list[str]) -> None:
        end = self.text.index("\n", empty.end_mark.index) + 1
        self._splice(place, end, end, _indented(lines, self._find(place[:-1]).value[0][0].start_mark.column + _INDENT))

    def _replace(self, place: Location, node: Any, text: str) -> None:
        self._splice(place, node.start_mark.index, node.end_mark.index, text)

    def _splice(self, place: Location, start: int, stop: int, text: str) -> None:
        changed = self.text[:start] + text + self.text[stop:]
        try:
            kept = _holds(yaml_source.parse(self._path, changed)[0], yaml_source.parse(self._path, self.text)[0], place)
        except InputError:
            kept = False
        if not kept:
            where = ".".join(step for step in place if isinstance(step, str))
            raise InputError(
                f"{self._path}: {where} is written in a way that init cannot add to, so nothing was changed. Add this "
                f"there yourself, and run it again: {text.strip(', ').strip()}"
            )
        self.text = changed


def _is_empty(node: Any) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style and node.value.lower() in ("", "~", "null")


def _holds(after: Any, before: Any, place: Location | None) -> bool:
    """Return whether all that was there `before` is unchanged, save along `place`."""
    if place is None:
        return bool(after == before)
    if isinstance(before, list) and isinstance(after, list):
        before = dict(enumerate(before))
        after = dict(enumerate(after))
    if not (isinstance(before, dict) and isinstance(after, dict)):
        return isinstance(before, str)
    return all(
        key in after and _holds(after[key], value, place[1:] if place[:1] == (key,) else None)
        for key, value in before.items()
    )


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    # JSON's values are YAML's too, whatever they hold.
    return json.dumps(None if isinstance(value, Needed) else value, ensure_ascii=False)


def _block(value: dict[Any, Any] | list[Any]) -> list[str]:
    if isinstance(value, list):
        return [f"- {_flow(item)}" for item in value]
    lines = []
    for key, item in value.items():
        if isinstance(item, dict) or (isinstance(item, list) and not isinstance(item[0], int)):
            lines += [f"{key}:", *(" " * _INDENT + line for line in _block(item))]
        elif isinstance(item, Needed):
            lines.append(f"{key}:  # NEEDED: {item.description}")
        else:
            lines.append(f"{key}:" if item is None else f"{key}: {_flow(item)}")
    return lines


def _indented(lines: list[str], depth: int) -> str:
    return "".join(f"{' ' * depth}{line}".rstrip() + "\n" for line in lines)

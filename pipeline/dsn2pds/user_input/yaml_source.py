"""YAML to plain data, with the line of every value. Values stay text, so 1.20 and NO are not reinterpreted."""

import re
from pathlib import Path
from typing import Any

import yaml

from dsn2pds.errors import InputError

Location = tuple[str | int, ...]
MAX_DEPTH = 20
MAX_VALUES = 200_000
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse(path: Path, text: str) -> tuple[Any, dict[Location, int]]:
    text = _without_tabs(path, text)
    try:
        _check_depth(path, text)
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or error
        raise InputError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: is not valid YAML: {problem}. Check the indentation, "
            "and put quotes around text that holds ': ' or begins with a symbol."
        ) from error
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: holds no settings. `dsn2pds init` writes a config to start from.")
    lines: dict[Location, int] = {(): 1}
    return _plain(path, root, (), lines), lines


def settings_yaml(settings: dict[str, Any]) -> str:
    """A key a line, and an item of a list a line."""
    lines = []
    for key, value in settings.items():
        if isinstance(value, list) and isinstance(value[0], dict):
            lines += [f"{key}:", *(f"  - {_in_flow(item)}" for item in value)]
        else:
            lines.append(_in_flow({key: value})[1:-1])
    return "\n".join(lines)


def _in_flow(mapping: dict[str, Any]) -> str:
    return yaml.safe_dump(mapping, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6).strip()


def _without_tabs(path: Path, text: str) -> str:
    indents = re.findall(r"^([ \t]+)[^\s#]", text, re.MULTILINE)
    if all(set(indent) == {"\t"} for indent in indents):
        text = re.sub(r"^\t+", lambda tabs: "  " * len(tabs[0]), text, flags=re.MULTILINE)
    elif mixed := re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE):
        line = text.count("\n", 0, mixed.start()) + 1
        raise InputError(
            f"{path}, line {line}: is indented by a tab and other lines by spaces, so its depth is unclear"
        )
    return "\n".join(line.rstrip(" \t") for line in text.split("\n")).replace("\t", " ").replace("\xa0", " ")


def _check_depth(path: Path, text: str) -> None:
    """By events, as composing a deeply nested document would exhaust the stack."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise InputError(f"{path}, line {line}: is nested more than {MAX_DEPTH} deep")


def _plain(path: Path, node: yaml.Node, location: Location, lines: dict[Location, int]) -> Any:
    if len(location) > MAX_DEPTH or len(lines) > MAX_VALUES:
        raise InputError(f"{path}, line {node.start_mark.line + 1}: its aliases expand too far")
    if isinstance(node, yaml.SequenceNode):
        lines.update({(*location, index): item.start_mark.line + 1 for index, item in enumerate(node.value)})
        return [_plain(path, item, (*location, index), lines) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        mapping = {}
        for key_node, value_node in _with_merged(path, node, len(location)):
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{path}, line {line}: a key must be plain text; put quotes around braces")
            key = key_node.value.strip().lower()
            if (*location, key) in lines:
                raise InputError(f"{path}, line {line}: {key!r} is already set on line {lines[*location, key]}")
            lines[*location, key] = line
            if (value := _plain(path, value_node, (*location, key), lines)) is not None:
                mapping[key] = value
        return mapping
    if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", node.value):
        raise InputError(f"{path}, line {node.start_mark.line + 1}: holds a control character, which a label cannot")
    empty = not getattr(node, "style", None) and node.value.lower() in ("", "~", "null")
    return None if empty else node.value


def _with_merged(path: Path, node: yaml.MappingNode, depth: int) -> list[tuple[yaml.Node, yaml.Node]]:
    """A mapping's keys and values, with those that `<<` brings in. Its own win, then those of the earlier source."""
    pairs = [pair for pair in node.value if not _is_merge(pair[0])]
    merged = [value for key, value in node.value if _is_merge(key)]
    sources = [each for value in merged for each in (value.value if isinstance(value, yaml.SequenceNode) else [value])]
    for source in dict.fromkeys(sources):
        if not isinstance(source, yaml.MappingNode):
            raise InputError(f"{path}, line {node.start_mark.line + 1}: `<<` takes an alias of keys and values")
        if depth > MAX_DEPTH:
            raise InputError(f"{path}, line {node.start_mark.line + 1}: its aliases expand too far")
        source.value = _with_merged(path, source, depth + 1)  # Kept, so that each is worked out once.
        taken = {_key_text(key) for key, _ in pairs}
        pairs += [pair for pair in source.value if _key_text(pair[0]) not in taken]
    return pairs


def _is_merge(key: yaml.Node) -> bool:
    return key.value == "<<" and not getattr(key, "style", None)


def _key_text(key: yaml.Node) -> str | None:
    return key.value.strip().lower() if isinstance(key, yaml.ScalarNode) else None

"""The findings of `inspect`, laid out for the terminal.

Each function gives a list of lines, so that a line break in a file's name can be told from ours.
"""

from typing import Any

from dsn2pds.user_input.yaml_source import settings_yaml

_ONE_A_LINE = ("problems", "gaps", "heading", "changes", "warnings")
_MOST_HEADING_LINES = 20


def summary_lines(facts: dict[str, Any]) -> list[str]:
    """Each fact that has a value, beside its name."""
    lines = []
    for name, value in facts.items():
        heading = name.replace("_", " ").capitalize()
        for text in _texts(name, value):
            lines.append(f"{heading:21} {text}")
            heading = ""
    return lines


def _texts(name: str, value: Any) -> list[str]:
    """A fact's value, on as many lines as it takes: none, if there is nothing to say."""
    if value is None or value is False or value == []:
        return []
    if not isinstance(value, list):
        return ["yes" if value is True else str(value)]
    items = list(map(str, value))
    return items if name in _ONE_A_LINE else [", ".join(items)]


def record_lines(facts: dict[str, Any]) -> list[str]:
    """Every field of one record, and its first samples."""
    heading = f"{facts['file']}: {facts['format']} record {facts['record']}"
    lines = [heading if facts["tables"] else f"{heading}, which has no fields"]
    for key, fields in facts["tables"].items():
        lines += ["", key]
        for name, field in fields.items():
            values = field["value"] if isinstance(field["value"], list) else [field["value"]]
            text = " ".join("none" if each is None else str(each) for each in values) + f" {field['unit'] or ''}"
            lines.append(f"  {name:31} {text:26} {field['description']}")
    for band, samples in facts["first_samples"].items():
        what = "samples" if band == "U" else f"{band}-band samples"
        what += " [I, Q]" if samples and isinstance(samples[0], list) else ""
        lines += ["", f"First {what}: {' '.join(map(str, samples))}"]
    return lines


def table_lines(facts: dict[str, Any]) -> list[str]:
    """How a supplied table is read, and its first rows; then any later tables of its file."""
    about = {name: value for name, value in facts.items() if name not in ("fields", "rows", "settings", "later_tables")}
    if len(about["heading"]) > _MOST_HEADING_LINES:
        about["heading"] = [*about["heading"][:_MOST_HEADING_LINES], "..."]
    lines = summary_lines(about)
    if facts.get("settings"):
        lines += ["", "Settings for its entry in a config:", *settings_yaml(facts["settings"]).split("\n")]
    lines += ["", *_grid_lines(facts)]
    for later in facts.get("later_tables", []):
        lines += ["", *table_lines(later)]
    return lines


def _grid_lines(facts: dict[str, Any]) -> list[str]:
    """A table's names, types, units and rows, in columns."""
    grid = [[field[key] or "" for field in facts["fields"]] for key in ("name", "data_type", "unit")]
    grid = [row for row in grid if any(row)] + facts["rows"]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in grid]

"""The findings of `inspect`, laid out for the terminal."""

from typing import Any

from dsn2pds.user_input.yaml_source import settings_yaml

_ONE_A_LINE = ("problems", "gaps", "heading", "changes", "warnings")
_MOST_HEADING_LINES = 20


def summary_text(facts: dict[str, Any]) -> str:
    lines = []
    for name, value in facts.items():
        if value is not None and value != [] and value is not False:
            separator = "\n" + " " * 22 if name in _ONE_A_LINE else ", "
            text = separator.join(map(str, value)) if isinstance(value, list) else "yes" if value is True else value
            lines.append(f"{name.replace('_', ' ').capitalize():21} {text}")
    return "\n".join(lines)


def record_text(facts: dict[str, Any]) -> str:
    heading = f"{facts['file']}: {facts['format']} record {facts['record']}"
    lines = [heading if facts["tables"] else f"{heading}, which has no fields"]
    for key, fields in facts["tables"].items():
        lines.append(f"\n{key}")
        for name, field in fields.items():
            values = field["value"] if isinstance(field["value"], list) else [field["value"]]
            text = " ".join("none" if each is None else str(each) for each in values) + f" {field['unit'] or ''}"
            lines.append(f"  {name:31} {text:26} {field['description']}")
    for band, samples in facts["first_samples"].items():
        what = "samples" if band == "U" else f"{band}-band samples"
        what += " [I, Q]" if samples and isinstance(samples[0], list) else ""
        lines.append(f"\nFirst {what}: {' '.join(map(str, samples))}")
    return "\n".join(lines)


def table_text(facts: dict[str, Any]) -> str:
    grid = [[field[key] or "" for field in facts["fields"]] for key in ("name", "data_type", "unit")]
    grid = [row for row in grid if any(row)] + facts["rows"]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in grid]
    about = {name: value for name, value in facts.items() if name not in ("fields", "rows", "settings", "later_tables")}
    if len(about["heading"]) > _MOST_HEADING_LINES:
        about["heading"] = [*about["heading"][:_MOST_HEADING_LINES], "..."]
    settings = (
        [f"Settings for its entry in a config:\n{settings_yaml(facts['settings'])}"] if facts.get("settings") else []
    )
    return "\n\n".join(
        [summary_text(about), *settings, "\n".join(lines), *map(table_text, facts.get("later_tables", []))]
    )

"""The names and units that a table's heading gives its fields."""

from dsn2pds.ancillary.table_reader import vocabulary
from dsn2pds.ancillary.table_reader.model import Grid
from dsn2pds.tables.description import FieldDescription

_LONGEST_NAME = 200


def found_fields(grid: Grid) -> list[FieldDescription]:
    fields, taken = [], set()
    for number in range(len(grid.columns)):
        rest, unit = vocabulary.split_unit(grid.units[number]) if grid.units else ("", "")
        name = " ".join(f"{grid.names[number]} {rest}".split())[:_LONGEST_NAME] if grid.names else ""
        name = name or f"column_{number + 1}"
        name = f"{name}_{number + 1}" if name in taken else name
        taken.add(name)
        fields.append(FieldDescription(name, "", unit=unit or vocabulary.unit_in_name(name)))
    return fields


def describe_found(fields: list[FieldDescription]) -> None:
    """Once their types are known: what stands below the name of a date is its form, not a unit."""
    for each in fields:
        if "Date" in each.data_type or "Time" in each.data_type:
            each.unit = None
        each.description = f"Found from the data; its meaning {'was' if each.unit else 'and unit were'} not supplied."

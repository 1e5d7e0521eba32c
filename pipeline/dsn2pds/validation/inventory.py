"""The members that a collection or a bundle lists (SR 9C, 9D)."""

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import Attributes, Label
from dsn2pds.validation.report import Log
from dsn2pds.validation.summary import Member
from dsn2pds.validation.tables.cells import as_bytes
from dsn2pds.validation.tables.delimited import DelimitedReader
from dsn2pds.validation.tables.layout import Table


def bundle_members(label: Label) -> list[Member]:
    entries = map(Attributes, label.all("Bundle_Member_Entry"))
    return [Member(e["member_status"][:1], e["lidvid_reference"] or e["lid_reference"], None) for e in entries]


def inventory_members(table: Table, file: DataFile) -> list[Member]:
    """Faults in the table's form are left to the check of every table."""
    members = []
    if table.kind == "Delimited" and [field.count for field in table.fields] == [1, 1]:
        for block in DelimitedReader(table, file, Log()):
            rows = zip(*(as_bytes(block.text(field)) for field in table.fields), strict=True)
            for record, row in enumerate(rows, block.first + 1):
                status, identifier = (cell.strip().decode("utf-8", "backslashreplace") for cell in row)
                members.append(Member(status, identifier, record))
    return members


def check_members(members: list[Member], is_inventory: bool, log: Log) -> None:
    seen = set()
    for status, identifier, record in members:
        place = {"record": record, "value": identifier}
        if identifier in seen:
            log.error("inventory.duplicate_lidvid", "the member is listed twice", **place)
        seen.add(identifier)
        if is_inventory and status not in ("P", "S"):
            log.error(
                "inventory.invalid_member_status", "the member status must be P or S", record=record, value=status
            )
        elif is_inventory and status == "P" and "::" not in identifier:
            log.error("inventory.missing_version", "a primary member must be listed by its LIDVID (SR 9C.1)", **place)
        elif not identifier:
            log.error("inventory.missing_version", "the member has no identifier", **place)

"""Describing a TDF file as binary tables: one for each stretch of like records."""

from collections.abc import Iterator

from dsn2pds.formats.kit.columns import BinaryTable
from dsn2pds.formats.kit.layout import Field, Layout, Repeat
from dsn2pds.formats.kit.model import Contents
from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK, Framing
from dsn2pds.wording import span


def binary_tables(contents: Contents) -> Iterator[tuple[str, BinaryTable]]:
    """Each table, with the kind of its records."""
    framing = Framing(*contents.facts["framing"])
    for kind, stretch_first, stretch_count in contents.facts["stretches"]:
        run = next(run for run in reversed(contents.runs) if run.first <= stretch_first)
        layout = kinds.LAYOUTS[kind]
        for index, count, whole_blocks in _between_frames(stretch_first - run.first, stretch_count, framing):
            first, offset = run.first + index, run.offset + framing.offset(index)
            # The last block's closing byte may be missing.
            if whole_blocks and offset - framing.before + count // RECORDS_A_BLOCK * framing.pitch > contents.nbytes:
                count -= RECORDS_A_BLOCK
                last = _table(kind, first + count, RECORDS_A_BLOCK, layout, run.offset + framing.offset(index + count))
            else:
                last = None
            if whole_blocks and count:
                yield kind, _table(kind, first, count, _block_layout(layout, framing), offset - framing.before, True)
            elif count:
                yield kind, _table(kind, first, count, layout, offset)
            if last:
                yield kind, last


def _between_frames(index: int, count: int, framing: Framing) -> list[tuple[int, int, bool]]:
    """Framing breaks a stretch into the end of one block, whole blocks, and the start of another."""
    if framing == Framing():
        return [(index, count, False)]
    head = min(-index % RECORDS_A_BLOCK, count)
    whole = (count - head) // RECORDS_A_BLOCK * RECORDS_A_BLOCK
    return [(index, head, False), (index + head, whole, True), (index + head + whole, count - head - whole, False)]


def _block_layout(layout: Layout, framing: Framing) -> Layout:
    fields = tuple(layout.fields.values()) or tuple(kinds.LAYOUTS["other"].fields.values())
    records = Repeat("records", RECORDS_A_BLOCK, "The records of one tape block.", fields)
    if framing.before:
        return Layout(Field("block_length", 16, "Length of the block, added when the tape was copied."), records)
    return Layout(records, Field("block_end", 8, "A byte added after the block when the tape was copied."))


def _table(kind: str, first: int, count: int, layout: Layout, offset: int, blocks: bool = False) -> BinaryTable:
    description = f"TDF {kinds.TITLES[kind]} records. First record: {first}."
    if blocks:
        description += f" Records in a row: {RECORDS_A_BLOCK}."
    title = f"Record {span(first, count)}: {kinds.TITLES[kind]}"
    return BinaryTable(
        f"records_{first}", title, description, layout, offset, count // RECORDS_A_BLOCK if blocks else count
    )

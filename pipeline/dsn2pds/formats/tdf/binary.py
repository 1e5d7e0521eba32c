"""Describing a TDF file as binary tables: one for each stretch of like records."""

from collections.abc import Iterator

from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK
from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.layout import Field, Layout, Repeat
from dsn2pds.records.model import Blocking, Contents, Run
from dsn2pds.wording import span


def binary_tables(contents: Contents) -> Iterator[tuple[str, BinaryTable]]:
    """Each table, with the kind of its records."""
    framing, resumed = contents.blocking, {each.offset + each.nbytes for each in contents.damage}
    for run in contents.runs:
        layout, index = kinds.LAYOUTS[run.kind], 0
        for count, whole_blocks in _between_frames(run, framing, run.offset in resumed, contents.nbytes):
            first, offset = run.first + index, run.offset + framing.distance(run.slot, index, run.record_nbytes)
            if count and whole_blocks:
                yield (
                    run.kind,
                    _table(run.kind, first, count, _block_layout(layout, framing), offset - framing.before, True),
                )
            elif count:
                yield run.kind, _table(run.kind, first, count, layout, offset)
            index += count


def _between_frames(run: Run, framing: Blocking, resumed: bool, nbytes: int) -> list[tuple[int, bool]]:
    """Framing breaks a stretch into the end of one block, whole blocks, and the start of another."""
    if not framing.extra:
        return [(run.count, False)]
    # Where reading resumed after damage, there may be no frame before the block.
    head = min(RECORDS_A_BLOCK - run.slot if run.slot or resumed else 0, run.count)
    whole = (run.count - head) // RECORDS_A_BLOCK * RECORDS_A_BLOCK
    # The last block's closing byte may be missing.
    if whole and run.offset + framing.distance(run.slot, head + whole, run.record_nbytes) - framing.before > nbytes:
        whole -= RECORDS_A_BLOCK
    return [(head, False), (whole, True), (run.count - head - whole, False)]


def _block_layout(layout: Layout, framing: Blocking) -> Layout:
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

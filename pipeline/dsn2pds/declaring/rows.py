"""From the fields of a label's record to the rows of a field table, in which every bit is declared once."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsn2pds.declaring import bcd, byte_order, repetitions, samples
from dsn2pds.declaring.model import LabelField, LabelRecord, Remarks, why_undecodable
from dsn2pds.declaring.repetitions import TurnGroup
from dsn2pds.declaring.samples import SampleEntry
from dsn2pds.formats.declared import cells
from dsn2pds.formats.declared.record_layout import crosses_bytes_unevenly
from dsn2pds.records.layout import ByteOrder

_OMITTED = "The source label does not describe these bits."


@dataclass(frozen=True)
class DraftRow:
    """One row of the field table."""

    field: LabelField
    repeat: int = 1


@dataclass(frozen=True)
class DraftTable:
    """A field table, and what the YAML must say for its rows to mean what the label does."""

    rows: list[DraftRow]
    nbytes: int
    order: ByteOrder
    quantities: list[LabelField]
    """What has one value in a record and a meaning: each such row, with a field in parts as one."""
    sums: dict[str, list[str]]
    """The parts of each field that had to be cut into its bytes."""
    samples: list[list[SampleEntry]]
    """Those of each group of turns."""


def draft_table(record: LabelRecord, remarks: Remarks) -> DraftTable:
    """The field table of a record. Whatever cannot be carried over becomes spare, with a remark."""
    fields = [_decodable(field, remarks) for field in bcd.with_digits_joined(record.fields, remarks)]
    singles, groups = repetitions.sort_out(fields, remarks)
    record_bits = 8 * record.nbytes or _end_of_fields(singles, groups)
    everything = [*singles, *(field for group in groups for field in group.fields)]
    namer = _Namer(everything)
    order = byte_order.choose_order(everything)

    def place(named: list[LabelField]) -> list[LabelField]:
        """The fields, or their parts, where they truly lie."""
        parts = (part for field in named for part in byte_order.in_order(field, order, remarks))
        return _without_overlaps([namer.named(each) if each.part_of else each for each in parts], record_bits, remarks)

    singles = list(map(namer.named, sorted(singles, key=lambda field: field.start_bit)))
    placed = place(singles)
    groups = [replace(group, fields=place(list(map(namer.named, group.fields)))) for group in groups]
    located = _located([group for group in groups if group.fields], placed, record_bits, remarks)
    entries = samples.sample_entries([(group.repetition.count, group.fields) for _, group in located])

    rows = list(map(DraftRow, [*placed, *_spares(_stretches(placed, located), 0, record_bits, namer)]))
    for start_bit, group in located:
        rows += _turn_rows(start_bit, group, list(itertools.chain(*entries)), namer, remarks)
    rows.sort(key=lambda row: row.field.start_bit)
    return DraftTable(rows, record_bits // 8, order, _quantities(singles, placed), _sums(placed), entries)


def _quantities(singles: list[LabelField], placed: list[LabelField]) -> list[LabelField]:
    """Those of the label's single fields that have a meaning, and that the table holds, whole or in parts."""
    held = {field.part_of or field.name for field in placed if field.type != "spare"}
    return [field for field in singles if field.name in held and not field.is_unused]


def _stretches(fields: list[LabelField], located: list[tuple[int, TurnGroup]]) -> list[tuple[int, int]]:
    """The start and stop bit of each field and each group."""
    of_groups = [(start_bit, start_bit + group.bits) for start_bit, group in located]
    return [(field.start_bit, field.stop_bit) for field in fields] + of_groups


class _Namer:
    """Gives each row a name of its own.

    Fields of one name in different columns get their column's name in front: start_year and stop_year. Those that are
    still alike are numbered: spare, spare_2.
    """

    def __init__(self, fields: list[LabelField]) -> None:
        self._uses = Counter(field.name for field in fields)
        self._uses_in_parent = Counter((field.parent, field.name) for field in fields)
        self._taken: set[str] = set()

    def named(self, field: LabelField) -> LabelField:
        """The field, under the label's name for it if that is free."""
        name = field.name
        is_told_by_parent = self._uses[name] > 1 and self._uses_in_parent[field.parent, name] == 1
        if is_told_by_parent and field.parent and not field.is_unused:
            name = f"{field.parent}_{name}"[: cells.LONGEST_NAME - 25]
        if cells.field_name(name) in self._taken:
            name = self.numbered(name, first=2)
        self._taken.add(cells.field_name(name))
        return replace(field, name=name)

    def numbered(self, stem: str, first: int = 1) -> str:
        """Take the first numbered name that neither the label nor we have used."""
        number = first
        while (name := f"{stem}_{number}") in self._uses or cells.field_name(name) in self._taken:
            number += 1
        self._taken.add(cells.field_name(name))
        return name


def _decodable(field: LabelField, remarks: Remarks) -> LabelField:
    """The field; or spare bits, if a field table cannot have one of its type and size."""
    cause = why_undecodable(field)
    if not cause:
        return replace(field, scale="1") if field.type in ("text", "spare") else field
    if not field.is_unused:
        remarks.add(field.where, f"{field.name} is {cause}, which cannot be read; it is drafted as spare")
    return replace(field, type="spare", scale="1")


def _end_of_fields(singles: list[LabelField], groups: list[TurnGroup]) -> int:
    """The bits of a record whose length is not given, as in a structure file: up to the end of its last field."""
    stops = [field.stop_bit for field in singles]
    stops += [group.fields[0].start_bit // 8 * 8 + group.bits for group in groups]
    return -(-max(stops, default=0) // 8) * 8


def _without_overlaps(fields: list[LabelField], record_bits: int, remarks: Remarks) -> list[LabelField]:
    """The fields in their given order, less any that ends beyond the record or overlaps one that begins before it."""
    kept: list[LabelField] = []
    for field in sorted(fields, key=lambda each: each.start_bit):
        if field.stop_bit > record_bits:
            remarks.add(
                field.where, f"{field.name} ends beyond the record's {record_bits // 8:,} bytes, and is left out"
            )
        elif kept and field.start_bit < kept[-1].stop_bit:
            remarks.add(field.where, f"{field.name} overlaps {kept[-1].name} ({kept[-1].where}), and is left out")
        else:
            kept.append(field)
    names = {field.name for field in kept}
    return [field for field in fields if field.name in names]


def _located(
    groups: list[TurnGroup], singles: list[LabelField], record_bits: int, remarks: Remarks
) -> list[tuple[int, TurnGroup]]:
    """Each group that fits among the other fields, after the bit at which its first turn begins.

    Where a label leaves bytes of each turn undescribed, they may lie before its fields or after them. The latest start
    is taken that leaves room for all the turns.
    """
    located: list[tuple[int, TurnGroup]] = []
    for group in groups:
        taken = _stretches(singles, located)
        latest = min(field.start_bit for field in group.fields) // 8 * 8
        earliest = max(field.stop_bit for field in group.fields) - group.repetition.stride_bits
        for start in range(latest, max(earliest, 0) - 1, -8):
            stop = start + group.bits
            if stop <= record_bits and all(stop <= begin or end <= start for begin, end in taken):
                located.append((start, group))
                break
        else:
            first = group.fields[0]
            cause = "overlap other fields or end beyond the record"
            remarks.add(
                first.where, f"the {group.repetition.count:,} repetitions of {first.name} {cause}, and are left out"
            )
    return located


def _turn_rows(
    start_bit: int, group: TurnGroup, entries: list[SampleEntry], namer: _Namer, remarks: Remarks
) -> list[DraftRow]:
    """The rows of a group, with any bits of its turn that the label omits."""
    fields = [samples.as_declared(field, entries, remarks) for field in group.fields]
    fields += _spares(_stretches(fields, []), start_bit, start_bit + group.repetition.stride_bits, namer)
    if len(fields) == 1 and fields[0].type == "spare":
        return [DraftRow(replace(fields[0], bits=group.bits))]
    pieces = (piece for field in fields for piece in _spare_by_bytes(field, namer))
    return [DraftRow(piece, group.repetition.count) for piece in pieces]


def _spare_by_bytes(field: LabelField, namer: _Namer) -> list[LabelField]:
    """Spare bits of a turn, cut so that each piece lies within a byte or fills whole ones, as either byte order allows.

    Any other field stays whole.
    """
    if field.type != "spare" or not crosses_bytes_unevenly(field.start_bit, field.bits):
        return [field]
    cuts = sorted({field.start_bit, -(-field.start_bit // 8) * 8, field.stop_bit // 8 * 8, field.stop_bit})
    first, *others = (replace(field, start_bit=start, bits=stop - start) for start, stop in itertools.pairwise(cuts))
    return [first, *(replace(each, name=namer.numbered("spare")) for each in others)]


def _spares(taken: list[tuple[int, int]], start_bit: int, stop_bit: int, namer: _Namer) -> Iterator[LabelField]:
    """A spare field for each stretch of bits from start to stop that is not taken."""
    position = start_bit
    for begin, end in [*sorted(taken), (stop_bit, stop_bit)]:
        if begin > position:
            yield LabelField(namer.numbered("spare"), "", position, begin - position, "spare", description=_OMITTED)
        position = end


def _sums(fields: list[LabelField]) -> dict[str, list[str]]:
    """The names of the parts of each field that was cut."""
    sums: dict[str, list[str]] = {}
    for field in fields:
        if field.part_of:
            sums.setdefault(field.part_of, []).append(field.name)
    return sums

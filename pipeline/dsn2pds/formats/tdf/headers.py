"""Field tables of the TDF records that hold no tracking data (TRK-2-25, Tables 3-1 and 3-2)."""

from dsn2pds.formats.tdf.items import RECORD_NBYTES, Item, ItemLayout, raw_words, reserved, time_items
from dsn2pds.records.layout import Field, Layout, Repeat

_SOURCE_BITS = (8, 8, 8, 12, 16, 8, 12, 8)
SOURCE_CHARACTERS = [f"source_{n}" for n in range(1, 9)]
FIELDATA_CHARACTERS = [f"fieldata_{n}" for n in range(1, 25)]


def _opening(record_type: int, type_item: int = 3) -> list[Item]:
    return [
        (1, "i32", "record_format", "Record format: 0."),
        (2, "i8", "reserved_2", "Reserved: 128."),
        (type_item, "i32", "record_type", f"Record type: {record_type}."),
    ]


def _spacecraft(number: int) -> Item:
    return number, "i16", "spacecraft", "The DSN's number for the spacecraft."


def _unused(first: int, count: int) -> list[Item]:
    return [reserved(number, 32) for number in range(first, first + count)]


def _bytes(name: str, count: int, description: str) -> Repeat:
    return Repeat(name, count, description, (Field(f"{name}_byte", 8, "A byte that holds no data."),))


FILE_ID = ItemLayout(
    [
        *_opening(10),
        *time_items(4, "", "the file's creation"),
        reserved(9, 12),
        _spacecraft(10),
        *(
            (11 + n, f"i{bits}", SOURCE_CHARACTERS[n], f"ASCII code of character {n + 1} of the file's source.")
            for n, bits in enumerate(_SOURCE_BITS)
        ),
        reserved(19, 16),
        reserved(20, 4),
        *_unused(21, 64),
    ]
)

FILE_ID_1977 = ItemLayout(
    [
        *_opening(10, type_item=4),
        *(
            (5 + n, "i6", name, f"Fieldata code of character {n + 1} of the title: 5 is a space, 6 to 31 are A to Z.")
            for n, name in enumerate(FIELDATA_CHARACTERS)
        ),
        reserved(29, 20),
        _spacecraft(30),
        *(
            (number, *item[1:])
            for number, item in zip((32, 33, 34, 36, 37), time_items(0, "", "the file's creation"), strict=True)
        ),
        reserved(38, 16),
    ],
    *raw_words(10),
)

TRANSPONDER = ItemLayout(
    [
        *_opening(30),
        *time_items(4, "", "the file's start"),
        reserved(9, 12),
        _spacecraft(10),
        *(reserved(number, 8) for number in (11, 12, 13)),
        *time_items(14, "end_", "the file's end"),
        reserved(19, 16),
        (20, "i12", "frequency_high_sign", "Sign bits for item 21."),
        (21, "i24", "frequency_high", "Spacecraft transponder frequency, high part, in 1e4 Hz."),
        (22, "i12", "frequency_low_sign", "Sign bits for item 23."),
        (23, "i24", "frequency_low", "Spacecraft transponder frequency, low part, in 0.001 Hz."),
        reserved(24, 28),
        *_unused(25, 61),
    ]
)

PADDING = Layout(_bytes("padding", RECORD_NBYTES, "Padding to the end of a block. Only the first 9 are sure to be 0."))
WORDS = Layout(*raw_words(1))

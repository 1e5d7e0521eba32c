"""The field table that `declare` drafts says what the label says, or names the line where it cannot."""

import csv
import struct
from decimal import Decimal

import pytest
from hypothesis import given, settings

import dsn2pds
from binary_labels import (
    Draft,
    bit_column,
    column,
    container,
    field,
    field_bit,
    group,
    odl,
    pds3_label,
    pds4_label,
    table,
)
from dsn2pds import InputError
from dsn2pds.resources import CONFIGS
from mutation import mutations

OPENING = [column("SYNC", 1, 4, "CHARACTER"), column("RECORD NUMBER", 5, 2)]
SAMPLES = column("SAMPLES", 21, 100, items=100, item_bytes=1)


def with_columns(*members):
    """A record of 120 bytes, with room for these from byte 7 to byte 20."""
    return pds3_label(120, table(120, *OPENING, *members, SAMPLES))


def line_of(text, words):
    return next(number for number, line in enumerate(text.splitlines(), 1) if words in line)


def test_types_scales_units_and_descriptions_carry_over_and_omitted_bits_are_spare(tmp_path):
    flags = [bit_column("Lock (A/B)", 2, 1, "BOOLEAN"), bit_column("TRIM", 6, 7, "MSB_INTEGER", scaling_factor=0.5)]
    about = '"The gain, in\n     two lines."'
    gain = column("AGC-LEVEL", 9, 4, "IEEE_REAL", unit='"DECIBEL"', description=about, scaling_factor="1.0E-2")
    draft = Draft(
        tmp_path, with_columns(column("FLAGS", 7, 2, "MSB_BIT_STRING", *flags), gain, column("X", 13, 2, "BCD"))
    )
    assert [(name, *draft.place(name)) for name in draft.rows] == [
        ("sync", 0, 32, "text", 1),
        ("record_number", 32, 16, "unsigned", 1),
        ("spare_1", 48, 1, "spare", 1),
        ("lock_a_b", 49, 1, "unsigned", 1),
        ("spare_2", 50, 3, "spare", 1),
        ("trim", 53, 7, "signed", 1),
        ("spare_3", 60, 4, "spare", 1),
        ("agc_level", 64, 32, "float", 1),
        ("x", 96, 16, "bcd", 1),
        ("spare_4", 112, 48, "spare", 1),
        ("samples", 160, 8, "unsigned", 100),
    ]
    gain = draft.rows["agc_level"]
    assert (gain["scale"], gain["unit"], gain["description"]) == ("0.01", "DECIBEL", "The gain, in two lines.")
    assert (draft.rows["trim"]["scale"], draft.warnings) == ("0.5", [])
    assert ",".join(gain) == (CONFIGS / "formats" / "rsc119p.csv").read_text().splitlines()[0]


@pytest.mark.parametrize(
    ("odd", "words", "said"),
    [
        (column("GAIN", 7, 4, "VAX_REAL"), "VAX_REAL", "gain has the type VAX_REAL, which cannot be read"),
        (column("GAIN", 7, 10, "IEEE_REAL"), '"GAIN"', "gain is a float of 80 bits"),
        (column("GAIN", 7, 12, "MSB_BIT_STRING"), '"GAIN"', "gain is a number of 96 bits"),
        (column("GAIN", 6, 2), '"GAIN"', "gain overlaps record_number"),
        (column("GAIN", 120, 2), '"GAIN"', "gain ends beyond the record's 120 bytes"),
        (column("GAIN", 7, 2, offset="-40.5"), "-40.5", "the offset -40.5 of gain is not applied"),
        (column("GAIN", 7, 2, scaling_factor="ABC"), "ABC", "gain is drafted with no scale"),
        (column("F", 7, 1, "MSB_BIT_STRING", bit_column("GAIN", 7, 3)), '"GAIN"', "gain ends beyond its column"),
        (odl("ARRAY", name="GAIN"), "NAME = GAIN", "an object ARRAY is not read"),
    ],
)
def test_what_cannot_be_carried_over_is_named_with_its_line(tmp_path, odd, words, said):
    label = with_columns(odd)
    draft = Draft(tmp_path, label, b"".join(b"SYNC" + struct.pack(">H114x", number) for number in range(30)))
    # An object begins on the line before its name.
    line = line_of(label, words) - ("GAIN" in words)
    assert [each.partition(said)[0] for each in draft.warnings] == [f"T1.LBL, line {line}: "]
    assert dsn2pds_reads(draft).header["field_record_number"].tolist() == list(range(30))


def dsn2pds_reads(draft, **given):
    with pytest.warns(UserWarning, match="still marked EDIT ME"):
        return dsn2pds.read(draft.tape, declaration=draft.path, **given)


def test_short_lists_are_written_out_and_like_names_are_told_apart(tmp_path):
    dates = [
        column(name, start, 1, "MSB_BIT_STRING", bit_column("DAY", 1, 8)) for name, start in (("A", 15), ("B", 16))
    ]
    members = [
        column("ATTENUATOR", 7, 3, items=2, item_bytes=1, item_offset=2),
        container("FILTER", 11, 2, 2, column("WIDTH", 1, 1), column("SPARE", 2, 1, "N/A")),
        *dates,
        column("SPARE", 17, 1, '"N/A"'),
        column("SPARE", 18, 1, "N/A"),
        column("BANDS", 19, 1, "MSB_BIT_STRING", bit_column("BAND", 1, 8, items=4, item_bits=2)),
    ]
    draft = Draft(tmp_path, with_columns(*members))
    starts = {"attenuator_1": 48, "attenuator_2": 64, "width_1": 80, "width_2": 96, "a_day": 112, "b_day": 120}
    starts |= {"band_1": 144, "band_4": 150}
    assert {name: draft.place(name)[0] for name in starts} == starts
    assert "no field has a constant" in draft.said


def little_endian_record(number):
    """A date of 7 + 9 bits and a signed trim of 12 share words, and one field is big-endian."""
    opening = struct.pack("<4sHHIH", b"SYNC", number, 99 << 9 | 300, 250 * number, (-5 % 4096) << 4 | 9)
    return opening + struct.pack(">H", 513) + struct.pack("<f50h", 1.5, *range(number - 25, number + 25))


def test_a_little_endian_label_with_bit_columns_across_bytes(tmp_path):
    members = [
        column("SYNC", 1, 4, "CHARACTER"),
        column("RECORD NUMBER", 5, 2, "LSB_UNSIGNED_INTEGER"),
        column("DATE", 7, 2, "LSB_BIT_STRING", bit_column("YEAR", 1, 7), bit_column("DOY", 8, 9)),
        column("TIME", 9, 4, "PC_UNSIGNED_INTEGER", unit="MILLISECONDS"),
        column("W", 13, 2, "VAX_BIT_STRING", bit_column("TRIM", 1, 12, "LSB_INTEGER"), bit_column("CODE", 13, 4)),
        column("ODD ONE", 15, 2, "MSB_UNSIGNED_INTEGER", scaling_factor=0.1),
        column("GAIN", 17, 4, "PC_REAL"),
        column("SAMPLES", 21, 100, "LSB_INTEGER", items=50),
    ]
    draft = Draft(tmp_path, pds3_label(120, table(120, *members)), b"".join(map(little_endian_record, range(30))))
    assert (draft.settings["byte_order"], draft.warnings) == ("little", [])
    tape = dsn2pds_reads(draft)
    last = {name: values[-1] for name, values in tape.table("headers", exact=True).items()}
    assert [last[name] for name in ("trim", "code", "odd_one", "gain")] == [-5, 9, Decimal("51.3"), 1.5]
    assert (str(last["time"]), tape.sample_rate()) == ("1999-10-27T00:00:07.250000000", 200)
    assert tape.samples()[:2].tolist() == [-25, -24]


@pytest.mark.parametrize(
    ("described", "packed", "expected"),
    [
        (
            [column("S", 7, 96, "MSB_BIT_STRING", bit_column("S", 1, 768, items=64, item_bits=12))],
            "123456",
            [0x123, 0x456],
        ),
        (
            [column("S", 7, 96, "LSB_UNSIGNED_INTEGER", items=48, bit_mask="2#0000111111111111#")],
            "34f256f4",
            [0x234, 0x456],
        ),
        ([column("S", 7, 96, "MSB_INTEGER", items=48, bit_mask="16#0FFF#")], "0fff", [-1, -1]),
        ([column("S", 8, 95, items=48, item_bytes=1, item_offset=2)], "aa01bb02", [1, 2]),
        ([column("S", 7, 2, items=48, item_bytes=2)], "0102", [0x102, 0x102]),
        ([container("C", 7, 96, 24, column("AD", 1, 4, items=4))], "01020304", [1, 2, 3, 4]),
        (
            [container("C", 7, 16, 6, container("D", 1, 2, 8, column("A", 1, 1), column("UNUSED", 2, 1)))],
            "05ff06ff",
            [5, 6],
        ),
        ([column("S", 7, 96, "LSB_BIT_STRING", bit_column("S", 1, 16, items=4), items=48)], "3412", [1, 2, 3, 4]),
        (
            [
                column("HIGH BYTES", 7, 64, "MSB_INTEGER", items=64),
                column("L", 71, 32, "MSB_BIT_STRING", bit_column("LOW NIBBLES", 1, 256, "MSB_INTEGER", items=64)),
            ],
            "f9",
            [-7 * 16 + 15, -7 * 16 + 9],
        ),
    ],
    ids=["packed", "masked", "signed", "padded", "item size", "whole size", "nested", "nibbles", "apart"],
)
def test_ways_in_which_labels_describe_samples(tmp_path, described, packed, expected):
    samples = (bytes.fromhex(packed) * 96)[:96]
    data = b"".join(b"SYNC" + struct.pack(">H", number) + samples for number in range(30))
    draft = Draft(tmp_path, pds3_label(102, table(102, *OPENING, *described)), data)
    assert dsn2pds_reads(draft).samples()[: len(expected)].tolist() == expected


def test_structure_files_in_the_volumes_label_folder_and_tables_side_by_side(tmp_path):
    (tmp_path / "LABEL").mkdir()
    (tmp_path / "LABEL" / "HEAD.FMT").write_text("\n".join([*OPENING, column("GAIN", 7, 4, "IBM_REAL")]))
    (folder := tmp_path / "ODR").mkdir()
    head = table(20, '^STRUCTURE = "head.fmt"', kind="HEADER_TABLE", row_suffix_bytes=100)
    data = table(100, column("SAMPLES", 1, 100, items=100), kind="DATA_TABLE", row_prefix_bytes=20)
    pointers = '^HEADER_TABLE = ("T1.ODR", 2)\n^DATA_TABLE = ("T1.ODR", 2)'
    draft = Draft(folder, pds3_label(120, head, data, pointers=pointers))
    assert (draft.place("record_number")[0], draft.place("samples")) == (32, (160, 8, "unsigned", 100))
    assert (draft.settings["header_bytes"], draft.settings["record_bytes"]) == (120, 120)
    assert draft.warnings[0].startswith("T1.LBL, line 15 of head.fmt: gain has the type IBM_REAL")
    assert Draft(tmp_path, tmp_path / "LABEL" / "HEAD.FMT").settings["record_bytes"] == 10


def test_a_pds4_label_with_groups_bit_fields_and_a_header(tmp_path):
    nibbles = field("Low", 1, 1, "UnsignedBitString", field_bit("ADC 1 LSB", 1, 4), field_bit("ADC 2 LSB", 5, 8))
    highs = [field(f"ADC {number} MSB", 1 + number, 1, "SignedByte") for number in (1, 2)]
    label = pds4_label(
        110,
        field("Sync Word", 1, 4, "UnsignedLSB4"),
        field("Frame Count", 5, 2, "UnsignedLSB2"),
        field("Gain", 7, 2, "SignedLSB2", unit="dB", scaling_factor="0.25", description="=A1 &amp; more"),
        field("Phasor", 9, 8, "ComplexLSB8"),
        group(17, 4, 2, field("Filter", 1, 1, "UnsignedByte")),
        group(21, 90, 30, nibbles, *highs),
        offset=16,
    )
    records = (struct.pack("<IHh12x", 0xFAF320AB, number, -6) + b"\x12\xff\x03" * 30 for number in range(30))
    draft = Draft(tmp_path, label, b"A HEADER OF TEXT" + b"".join(records))
    assert draft.warnings == [
        f"t1.xml, line {line_of(label, 'Complex')}: phasor has the type ComplexLSB8, which cannot be read; it is "
        "drafted as spare"
    ]
    assert (draft.rows["gain"]["description"], draft.place("filter_2")) == (" =A1 & more", (144, 8, "unsigned", 1))
    tape = dsn2pds_reads(draft)
    assert (tape.header["gain"][0], tape.samples()[:2].tolist(), tape.problems) == (-1.5, [-16 + 1, 48 + 2], [])


@pytest.mark.parametrize(
    ("label", "said"),
    [
        ("PDS_VERSION_ID = PDS3\nEND", "describes no binary table"),
        (with_columns().replace("BINARY", "ASCII"), "describes no binary table"),
        (with_columns('^STRUCTURE = "GONE.FMT"'), r"\^STRUCTURE file gone.fmt is not beside it"),
        (with_columns().replace("START_BYTE = 5", "START_BYTE = FIVE"), r"T1.LBL, line 18: START_BYTE is 'FIVE'"),
        (with_columns().replace("START_BYTE = 5", ""), r"T1.LBL, line 15: the COLUMN RECORD NUMBER needs START_BYTE"),
        (pds4_label(4, field("A", 1, 4, "Unsigned4")), r"t1.xml, line \d+: .* 'Unsigned4'"),
        (pds4_label(1 << 20, field("A", 1, 1, "UnsignedByte")), "its records have 1,048,576 bytes"),
        ("<Product", "not well-formed XML"),
    ],
    ids=range(8),
)
def test_a_label_that_cannot_be_read_is_refused_and_nothing_is_written(tmp_path, label, said):
    with pytest.raises(InputError, match=said):
        Draft(tmp_path, label)
    assert not list(tmp_path.glob("own.*"))


@pytest.mark.parametrize("standard", ["pds3", "pds4"])
def test_a_mutated_label_is_drafted_or_refused(tmp_path, standard):
    nibbles = column("L", 1, 2, "LSB_BIT_STRING", bit_column("LSB", 1, 4), bit_column("MSB", 5, 8))
    pds3 = pds3_label(120, table(120, *OPENING, column("SECONDS", 7, 4), container("C", 21, 2, 50, nibbles)))
    bits = field("B", 1, 2, "UnsignedBitString", field_bit("S", 1, 12))
    pds4 = pds4_label(
        120, field("Sync", 1, 4, "ASCII_String"), field("Second", 5, 2, "UnsignedLSB2"), group(21, 100, 50, bits)
    )
    data = b"".join(b"SYNC" + struct.pack(">HI110x", number, number) for number in range(30))
    (tmp_path / "T1.ODR").write_bytes(data)
    path = tmp_path / "label"

    @settings(max_examples=60)
    @given(mutations((pds3 if standard == "pds3" else pds4).encode(), snippets=[b"0", b"1", b"9", b"999", b"\n", b'"']))
    def check(text):
        path.write_bytes(text)
        try:
            assert Draft(tmp_path, path).rows
        except InputError as error:
            assert str(path) in str(error)

    check()


def test_the_real_uranus_label_gives_the_bit_positions_of_our_own_table(tmp_path, outside):
    draft = Draft(tmp_path, outside / "uranus_product" / "vg2u_49xr_1986024t232141.xml")
    with (CONFIGS / "formats" / "rsc119p.csv").open() as stream:
        ours = [
            (int(row["bit_offset"]), int(row["bits"]), row["type"], int(row["repeat"] or 1))
            for row in csv.DictReader(stream)
        ]
    # We take the first byte of the label's Spares-1 for the mark of a replacement.
    mark = ours.index((368, 8, "unsigned", 1))
    ours[mark : mark + 2] = [(368, 16, "unsigned", 1)]
    assert list(map(draft.place, draft.rows)) == ours
    shipped = {"day": "day_of_year", "second": "seconds_of_day", "valid": {"time_and_status_validity": 1}}
    assert (draft.settings["time"], draft.settings["number"]) == (shipped, "record_number")


@pytest.mark.parametrize(
    "pattern", ["cassini_2005/*mv1.lbl", "mro_2017/*.lbl", "near_1998/*.lbl", "messenger/mess*.lbl", "messenger/*.xml"]
)
def test_the_real_odf_labels_give_the_columns_of_their_orbit_data(tmp_path, outside, pattern):
    draft = Draft(tmp_path, next((outside / "real_files").glob(pattern)))
    # The widths of items 1 to 22 of an orbit data record, in TRK-2-18.
    widths = [32, 10, 22, 32, 32, 3, 7, 7, 2, 6, 2, 2, 2, 1, 7, 10, 1, 22, 24, 20, 22, 22]
    assert [draft.place(name)[1] for name in draft.rows] == widths
    assert [draft.place(name)[2] for name in draft.rows][3:5] == ["signed", "signed"]
    assert "--table chooses another" in draft.said

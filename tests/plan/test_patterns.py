"""`each: PATTERN` makes a product of every supplied file that fits. All inputs are simulated."""

import io
import zipfile

import pytest

from dsn2pds.ancillary.finding import fits
from dsn2pds.errors import InputError
from releasing import document, tape
from support import label_texts

TAPE = {"T1": tape(0)}


def each(pattern, kind="text", **more):
    entry = {"each": pattern, "collection": "sff", "kind": kind, "title": "Small forces", "description": "Simulated."}
    return entry | more


def made(built):
    return sorted(name[4:] for name in built.files if name.startswith("sff/") and "collection_" not in name)


@pytest.mark.parametrize(
    ("pattern", "fitting"),
    [
        ("*.SFF", ["a.sff", "x/b.sff", "x/y/c.sff", "z/x/d.sff"]),
        ("x/*", ["x/b.sff", "x/y/c.sff", "z/x/d.sff"]),
        ("x/**/*.sff", ["x/b.sff", "x/y/c.sff", "z/x/d.sff"]),
        ("./x/*", ["x/b.sff", "x/y/c.sff"]),
        ("./*.sff", ["a.sff"]),
    ],
)
def test_what_a_pattern_fits(pattern, fitting):
    paths = ["a.sff", "a.sff.bak", "x/b.sff", "x/y/c.sff", "z/x/d.sff"]
    assert [path for path in paths if fits(path, pattern)] == fitting


def test_each_file_is_a_product_of_its_own_name(release):
    names = ["A-1.SFF", "b 2.sff", "c.v1.sff", "f.001", ".hidden.sff", "old.sff", "own.sff"]
    files = TAPE | {f"in/{name}": name for name in names}
    built = release(files, ancillary_products=[each("in/*"), document("own", "own.sff", kind="text")], ignore=["old.*"])
    assert made(built) == ["a-1.sff", "a-1.xml", "b_2.sff", "b_2.xml", "c.v1.sff", "c.v1.xml", "f.001", "f.001.xml"]
    assert label_texts(built.bundle / "sff/a-1.xml", "title") == ["Small forces: A-1.SFF"]
    assert (built.bundle / "sff/b_2.sff").read_bytes().strip() == b"b 2.sff"


def test_namesakes_are_told_apart_and_a_released_one_keeps_its_id(release):
    files = TAPE | {"in/2009/a.sff": "1\n", "in/2009/b.sff": "2\n", "in/2009/b.ltf": "3\n"}
    first = release(files, ancillary_products=[each("in/*")])
    assert [name for name in made(first) if name.endswith(".xml")] == ["a.xml", "b_ltf.xml", "b_sff.xml"]
    second = release(files | {"in/2008/a.sff": "4\n", "in/2009/a.ltf": "5\n"}, ancillary_products=[each("in/*")])
    assert all(second.files[f"sff/{name}"] == first.files[f"sff/{name}"] for name in made(first))
    assert len(made(second)) == 10


def test_a_withdrawn_id_does_not_pass_to_another_file(release):
    release(TAPE | {"a.sff": "1\n", "b.sff": "2\n"}, ancillary_products=[each("*.?ff")])
    withdrawn = [{"product": "a", "reason": "Wrong."}]
    built = release(TAPE | {"a.tff": "3\n", "b.sff": "2\n"}, ancillary_products=[each("*.?ff")], withdrawn=withdrawn)
    assert made(built) == ["a_tff.tff", "a_tff.xml", "b.sff", "b.xml"]


def test_a_label_beside_a_file_is_no_product_and_a_zip_stands_for_its_members(release):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("b.sff", "2\n")
    built = release(
        TAPE | {"in/a.sff": "1\n", "in/a.lbl": "END\n", "in/more.zip": packed.getvalue()},
        ancillary_products=[each("in/*")],
    )
    assert made(built) == ["a.sff", "a.xml", "b.sff", "b.xml"]


def test_a_pattern_that_takes_raw_data_is_warned_of(release):
    built = release(TAPE | {"t2.dat": tape(10)}, ancillary_products=[each("*.dat", "binary")])
    assert "fits 1 file of raw data" in built.warnings[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.txt", r"sff/\*.sff \(no file fits"),
        ("readme.sff", "readme.sff: fits.*reserve"),
        ("x" * 28 + ".sff", "max_name_length"),
    ],
)
def test_what_stops_the_build(release, name, cause):
    with pytest.raises(InputError, match=cause):
        release(TAPE | {name: "1\n"}, ancillary_products=[each("*.sff")])


@pytest.mark.parametrize(
    "more", [{"id": "a"}, {"files": ["a.sff"]}, {"archive_name": "a"}, {"kind": "antenna_pointing"}]
)
def test_what_is_for_one_product_does_not_go_with_a_pattern(release, more):
    with pytest.raises(InputError, match=r"line \d+: ancillary_products\[1\]: .*each"):
        release(TAPE, ancillary_products=[each("*.sff") | more])

"""Supplied files under the names that people give them, and what is checked before any job."""

import pytest
from pydantic import TypeAdapter, ValidationError

from dsn2pds.ancillary.archiving import archive
from dsn2pds.ancillary.checking import check
from dsn2pds.ancillary.finding import Wanted, find_files
from dsn2pds.config.ancillary import Ancillary, AncillaryProducts
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.validation.pdfa import check_pdf
from support import write_files


def entry_of(files, kind="document", **more):
    return Ancillary(**{"id": "item"} | more, collection="extras", kind=kind, files=files, title="T", description="D")


def found_in(folder, supplied, entry):
    write_files(folder, supplied)
    paths = [path for path in sorted(folder.rglob("*.*")) if path in Wanted([entry])]
    return find_files(entry, map(survey_file, paths), folder)


@pytest.mark.parametrize(
    ("kind", "given", "archived"),
    [
        ("document", ["User Guide.pdf", "docs\\sis-v2.txt"], ["user_guide.pdf", "sis_v2.txt"]),
        ("document", ["README.md", "Größe (2).PDF"], ["item.txt", "grosse_2.pdf"]),
        ("document", ["a.md", "A.TXT", "Notes v1.2"], ["a_2.txt", "a.txt", "notes_v1_2.txt"]),
        ("document", ["A name that is far too long for a PDS4 file.docx"], ["item.docx"]),
        ("text", ["notes.md"], ["notes.md"]),
        ("text", ["A__B_.TXT"], ["a__b_.txt"]),
        ("text", ["setup.xml"], ["setup.txt"]),
        ("table", ["log.xlsx"], ["log.csv"]),
        ("binary", ["DUMP"], ["dump.dat"]),
        ("document", ["AUX.TXT", "prn", "auxiliary.pdf"], ["item.txt", "item_2.txt", "auxiliary.pdf"]),
        ("binary", ["a.out"], ["item.out"]),
        ("text", ["PDS4_PDS_1G00.xsd"], ["item.xsd"]),
        ("text", ["catalog.xml"], ["catalog.txt"]),
    ],
)
def test_archive_names(kind, given, archived):
    assert entry_of(given, kind).archive_names == archived


def test_a_derived_name_gives_way():
    entries = [entry_of(["notes.txt"], id="one"), entry_of(["old/notes.txt"], id="two")]
    parted = TypeAdapter(AncillaryProducts).validate_python(entries)
    assert [each.archive_names for each in parted] == [["notes.txt"], ["two.txt"]]


@pytest.mark.parametrize("name", ["../a.txt", "/etc/a.txt", "C:\\a.txt", "docs/"])
def test_a_name_must_lead_to_a_file_under_the_folder(name):
    with pytest.raises(ValidationError, match=r"must lie under|not the name of a file"):
        entry_of([name])


def test_folders_tell_files_of_one_name_apart(tmp_path):
    supplied = {"Sis.txt": "top", "docs/sis.txt": "new", "old/docs/SIS.txt": "old"}
    for given, meant in [
        ("./sis.txt", "Sis.txt"),
        ("docs/sis.txt", "docs/sis.txt"),
        ("old/docs/sis.txt", "old/docs/SIS.txt"),
    ]:
        assert [each.original for each in found_in(tmp_path, supplied, entry_of([given])).files] == [meant]
    assert "give its folder" in found_in(tmp_path, supplied, entry_of(["sis.txt"])).faults[0]


def test_markdown_is_text_and_the_original_name_is_recorded(tmp_path):
    entry = entry_of(["docs/re\u0301sume\u0301 1.md", "absent.pdf"])
    files = found_in(tmp_path / "in", {"all/docs/Résumé 1.md": "# Title\n"}, entry).files
    (product,) = archive(entry, files, tmp_path / "out", tmp_path)
    assert product.origin == 'Archived from the supplied "docs/Résumé 1.md" (here resume_1.txt).'
    assert product.files[0].standard == "7-Bit ASCII Text"
    assert (tmp_path / "out" / "resume_1.txt").read_bytes() == b"# Title\r\n"


def test_every_fault_is_found_and_nothing_is_written(tmp_path):
    supplied = {"Bad One.pdf": "%PDF-1.4 no more", "empty.txt": "", "slides.pptx": "x", "good.txt": "x"}
    entry = entry_of(list(supplied))
    faults = check(entry, found_in(tmp_path, supplied, entry).files, check_pdf).faults
    assert [fault.partition(":")[0] for fault in faults] == ["Bad One.pdf", "empty.txt", "slides.pptx"]
    assert str(tmp_path) not in "".join(faults) and len(list(tmp_path.rglob("*"))) == len(supplied)


def test_faulty_columns(tmp_path):
    places = [("a", "SignedMSB4", 1, 2), ("b", "UnsignedMBS2", 3, 2), ("c", "UnsignedByte", 5, 1)]
    columns = [dict(zip(("name", "data_type", "start", "width"), each, strict=True)) for each in places]
    entry = entry_of(["b.dat"], "binary", record_length=4, columns=columns)
    faults = check(entry, found_in(tmp_path, {"b.dat": "abcd"}, entry).files, check_pdf).faults
    causes = ["`width` must be 4", "such as UnsignedMSB2", "past the `record_length`"]
    assert all(cause in fault for cause, fault in zip(causes, faults, strict=True))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"id": "catalog"}, "label named catalog.xml"),
        ({"id": "pds4_pds_1"}, "label named pds4_pds_1.xml"),
        ({"id": "com1"}, "label named com1.xml"),
        ({"collection": "aux"}, "folder named 'aux'"),
        ({"collection": "core"}, "folder named 'core'"),
        ({"collection": "notes_"}, "folder named 'notes_'"),
        ({"archive_name": "nul"}, "file named nul.txt"),
        ({"archive_name": "a b"}, "file named a b.txt"),
        ({"archive_name": "a.pdf"}, "only a table's"),
    ],
)
def test_a_chosen_name_that_pds4_forbids_is_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Ancillary(**entry_of(["a.txt"]).model_dump(exclude_defaults=True) | settings)


def test_a_table_may_be_given_another_extension():
    assert entry_of(["log.tab"], "table", archive_name="Log.csv").archive_names == ["log.csv"]

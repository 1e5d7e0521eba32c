"""A LID stays with its data, and its files keep their names. All inputs are simulated."""

import hashlib

import pytest

from dsn2pds.errors import InputError
from odf_records import doppler, odf
from releasing import LID, document, tape, tape_id
from support import later, redr_tape
from volume_files import ION

ONE = f"data/{tape_id(0)}"


def md5(data):
    return hashlib.md5(data.encode() if isinstance(data, str) else data).hexdigest()


def unchanged(first, second):
    """Whether every product's files are as they were."""
    return {n: m for n, m in first.files.items() if "/" in n and "collection_" not in n}.items() <= second.files.items()


def test_an_odf_with_a_released_start_and_an_earlier_name_takes_a_free_id(release):
    old, new = odf(doppler(3)), odf(doppler(4))
    first, second = release({"b.odf": old}), release({"a.odf": new, "b.odf": old})
    assert unchanged(first, second)
    assert "a.odf" in (second.bundle / "data_odf/vg1j_63xu_2007155a100040.xml").read_text()
    assert second.version("data_odf/vg1j_63xu_2007155a100040") == "1.0"


@pytest.mark.parametrize(("pattern", "newcomer"), [({}, tape_id(0, "a")), ({"product_id": "{tape}_{band}"}, "t_m_2")])
def test_a_tape_with_a_released_name_and_start_takes_a_free_id(release, pattern, newcomer):
    first = release({"b/T": tape(0)}, **pattern)
    second = release({"a/T": tape(0, 1), "b/T": tape(0)}, restore={"merge_parts": False}, **pattern)
    assert unchanged(first, second) and second.version(f"data/{newcomer}") == "1.0"
    assert second.foreseen["Overlaps"] == ["T and T overlap by 0.04 s"]


def test_a_calibration_with_a_released_name_takes_a_free_id(release):
    other = ION.replace("1.5000", "2.5000")
    first, second = release({"b/x.ion": ION}), release({"a/x.ion": other, "b/x.ion": ION})
    assert unchanged(first, second) and md5(other) in second.files.values()


def test_renamed_files_keep_their_lids_and_archived_names(release):
    files = {"VC001A": tape(0), "x.ion": ION, "notes.txt": "Notes."}
    first = release(files, ancillary_products=[document("notes")])
    renamed = dict(zip(("OTHER", "y.ion", "memo.txt"), files.values(), strict=True))
    second = release(renamed, ancillary_products=[document("notes", "memo.txt")])
    assert second.files.keys() == first.files.keys()
    assert all(second.files[name] == md5 for name, md5 in first.files.items() if not name.endswith((".xml", ".csv")))
    assert "The raw file VC001A is now called OTHER." in second.history(ONE)[-1]
    assert "The raw file x.ion is now called y.ion." in second.history("calib_ion/x")[-1]
    assert second.version(ONE) == second.version("document/notes") == "1.1"


def test_a_newcomer_never_takes_a_released_file_name(release):
    release({"T1": tape(0)})
    second = release({"T1": tape(10), "T2": tape(0)})
    assert second.files["data/t1.odr"] == md5(tape(0)) and second.files[f"data/{tape_id(10)}.odr"] == md5(tape(10))


def test_a_new_pattern_or_polarization_renames_nothing(release):
    first = release({"T1": tape(0)})
    second = release({"T1": tape(0)}, product_id="x{band}_{tape}", formats={"redr": {"polarization": "l"}})
    assert second.files.keys() == first.files.keys()
    assert second.version(f"browse/{tape_id(0)}") == "2.0"  # its title names the polarization


def test_a_tape_that_gains_its_first_part_keeps_its_lid(release):
    first = release({"T1B": redr_tape([50, 51], later(0))})
    second = release({"T1A": redr_tape([48, 49], later(0)), "T1B": redr_tape([50, 51], later(0))})
    assert second.files.keys() == first.files.keys() and second.version(f"data/{tape_id(1)}") == "2.0"


def test_the_archived_binary_stands_for_its_parts(release):
    first = release({"T1A": redr_tape([0, 1]), "T1B": redr_tape([3, 4])})
    second = release({"whole": (first.bundle / "data/t1x.odr").read_bytes()})
    assert second.files["data/t1x.odr"] == first.files["data/t1x.odr"] and second.files.keys() == first.files.keys()


def test_other_data_under_another_name_do_not_inherit_a_lid(release):
    release({"T1": tape(0)})
    with pytest.raises(InputError, match=f"(?s)would vanish.*{tape_id(0)}.*`corrections`"):
        release({"T2": tape(0, 1)})
    second = release({"T2": tape(0, 1)}, corrections=[{"product": tape_id(0), "reason": "Read again"}])
    assert second.files["data/t1.odr"] == md5(tape(0, 1))


def test_a_correction_names_the_file_whose_start_has_moved(release):
    first = release({"T1": tape(0), "T2": tape(10)})
    correction = {"product": tape_id(0), "reason": "The clock was wrong."}
    for file, files, cause in (
        ("nothing", {"new/T9": tape(30)}, "no raw file of that name"),
        ("T2", {"new/T9": tape(30)}, f"holds the data of {LID}:data:{tape_id(10)}"),
        ("T9", {"new/T9": tape(30), "T1": tape(0)}, "its released data are still here"),
    ):
        with pytest.raises(InputError, match=cause):
            release(files | {"T2": tape(10)}, corrections=[correction | {"file": file}])
    second = release({"new/T9": tape(30), "T2": tape(10)}, corrections=[correction | {"file": "new/t9"}])
    assert second.files.keys() == first.files.keys() and second.files["data/t1.odr"] == md5(tape(30))


def test_supplied_products_do_not_swap_their_data(release):
    files = {"T1": tape(0), "a.txt": "First.", "b.txt": "Second."}
    release(files, ancillary_products=[document("a"), document("b")])
    with pytest.raises(
        InputError, match=f"holds the data of {LID}:document:b, but the config makes it {LID}:document:a"
    ):
        release(files, ancillary_products=[document("a", "b.txt"), document("b", "a.txt")])
    with pytest.raises(InputError, match="give it the id b again"):
        release(files, ancillary_products=[document("a"), document("c", "b.txt")])
    second = release(files | {"c.txt": "Third."}, ancillary_products=[document("a"), document("b", "c.txt")])
    assert "another name and other bytes" in second.warnings[0] and second.version("document/b") == "2.0"

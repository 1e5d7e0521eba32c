"""A withdrawal hits just what it names, and the bundle remembers it. All inputs are simulated."""

import shutil

import pytest

from dsn2pds.errors import InputError
from dsn2pds.report import changes
from releasing import LID, Releases, document, tape, tape_id
from volume_files import ION, TRO

KEPT = {"T9": tape(50)}
ONE = f"data/{tape_id(0)}"


def withdraw(*names):
    return {"withdrawn": [{"product": name, "reason": "It was wrong"} for name in names]}


def test_what_comes_back_goes_on_from_its_last_version(release):
    notes = {"ancillary_products": [document("notes")]}
    release(KEPT | {"T1": tape(0), "x.ion": ION, "notes.txt": "One."}, **notes)
    release(KEPT | {"T1": tape(0, 1), "x.ion": ION, "notes.txt": "One."}, **notes)
    third = release(KEPT, **withdraw(tape_id(0), "x", "notes"))
    assert f"{LID}:data:{tape_id(0)}: It was wrong. (Last at version 2.0.)" in third.readme
    assert release(KEPT).files == third.files  # the config need not remember
    release(KEPT | {"T8": tape(40)})
    back = release(
        KEPT | {"T8": tape(40), "T1": tape(0, 2), "x.ion": ION.replace("1.5", "2.5"), "notes.txt": "Two."}, **notes
    )
    expected = dict.fromkeys((ONE, f"browse/{tape_id(0)}"), "3.0") | dict.fromkeys(
        ("calib_ion/x", "calib_ion/collection_calib_ion", "document/notes", "document/collection_document"), "2.0"
    )
    assert {label: back.version(label) for label in expected} == expected
    assert "after its withdrawal at version 2.0" in back.history(ONE)[0] and "WITHDRAWN" not in back.readme


def test_a_withdrawn_lid_is_not_given_to_other_data(release):
    release(KEPT | {"T1": tape(0)})
    release(KEPT, **withdraw(tape_id(0)))
    third = release(KEPT | {"T2": tape(0, 1)})
    assert third.version(f"data/{tape_id(0, 'a')}") == "1.0" and f"{ONE}.xml" not in third.files


def test_a_lid_withdraws_one_product_and_a_shared_id_is_warned_of(tmp_path):
    files, release = KEPT | {"x.ion": ION, "x.tro": TRO}, Releases(tmp_path)
    first = release(files)
    second = release(files, **withdraw(f"{LID}:calib_ion:x"))
    assert "calib_tro/x.tro" in second.files and "calib_ion/x.ion" not in second.files and second.warnings == []
    (hit,) = changes.withdrawals(second.outputs.plan)
    assert hit["raw_files"][0].endswith("/x.ion")
    release.previous = first.bundle
    assert "withdraws them all" in release(files, **withdraw("x")).warnings[0]


@pytest.mark.parametrize("name", [tape_id(1), f"urn:nasa:pds:other:data:{tape_id(0)}", f"{LID}:data_odf:{tape_id(0)}"])
def test_a_mistyped_id_is_warned_of_and_changes_nothing(release, name):
    first, second = release({"T1": tape(0)}), release({"T1": tape(0)}, **withdraw(name))
    assert second.files == first.files and f"{name} is no product" in second.warnings[0]


@pytest.mark.parametrize("released_first", [True, False])
def test_a_withdrawal_does_not_pass_to_the_next_file(release, released_first):
    if released_first:
        release(KEPT | {"T1": tape(0)})
    release(KEPT | {"T1": tape(0)}, **withdraw(tape_id(0)))
    last = release(KEPT | {"T1": tape(0, 1)}, **withdraw(tape_id(0)))
    assert f"data/{tape_id(0, 'a')}.xml" in last.files and "name and start of the withdrawn" in last.warnings[0]
    assert changes.withdrawals(last.outputs.plan)[0]["raw_files"] == ["T1"]


def test_a_withdrawal_stands_for_its_own_tape_in_the_index_and_no_other(release):
    rows = {"T1": "T1,1979-03-05T16:03:00,,\n", "T2": "T2,1979-03-05T16:03:00,,\n"}
    release(KEPT | {"T1": tape(0)})
    for files in (KEPT, KEPT | {"T1": tape(0)}):
        with pytest.raises(InputError, match=r"were not found:\n  T2, from 1979-064T16:03:00\nAdd"):
            release(files, index="".join(rows.values()), **withdraw(tape_id(0)))
    assert release(KEPT, index=rows["T1"], **withdraw(tape_id(0))).outputs.plan.missing == []


def test_before_a_first_release_the_time_in_the_id_finds_the_row(release):
    settings = {"index": "T1,1979-03-05T16:03:00,,\nT9,1979-03-05T16:03:50,,\n", **withdraw(tape_id(0))}
    first, second = release(KEPT, **settings), release(KEPT, **settings)
    assert "taken to be T1" in first.warnings[0] and second.files == first.files


@pytest.mark.parametrize("place", ["SUPERSEDED/v1_0/{name}", "{stem}_v1{suffix}"])
def test_a_nodes_copy_gives_the_same_release_as_our_own(release, tmp_path, place):
    first = release(KEPT | {"T1": tape(0), "T2": tape(10)})
    files, settings = KEPT | {"T1": tape(0, 1)}, withdraw(tape_id(10))
    second = release(files, **settings)
    node = shutil.copytree(second.bundle, tmp_path / "node")
    for name, md5 in first.files.items():
        path = node / name
        if second.files.get(name) != md5:
            kept = path.parent / place.format(name=path.name, stem=path.stem, suffix=path.suffix)
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(first.bundle / name, kept)
    for files in (KEPT | {"T1": tape(0, 1)}, KEPT | {"T1": tape(0, 2), "T2": tape(10, 1)}):
        ours, theirs = (Releases(tmp_path / f"{len(files)}{n}", each) for n, each in enumerate((second.bundle, node)))
        date = {"release_date": "2040-01-01"}
        assert theirs(files, date).files == ours(files, date).files


def test_a_release_with_a_label_missing_is_refused(release):
    (release(KEPT | {"T1": tape(0)}).bundle / f"{ONE}.xml").unlink()
    with pytest.raises(InputError, match="must be whole"):
        release(KEPT | {"T1": tape(0, 1)})

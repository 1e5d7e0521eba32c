"""A history is read back as it was written, and the archivist's words are never read as state. Inputs are simulated."""

import textwrap

import pytest

import dsn2pds
from dsn2pds.releases.earlier_release import read_release
from dsn2pds.releases.entries import HistoryEntry, correction_text, note_text, program_text, read_entry, withdrawal_text
from dsn2pds.releases.released import Released
from dsn2pds.resources import TEMPLATES
from releasing import LID, tape, tape_id

ONE = f"data/{tape_id(0)}"
RAW_FILES = {"a" * 32: "one, and (two)", "b" * 32: 'é "x".dat', "c" * 32: "Z"}
WORDS_LIKE_RECORDS = [
    "Made with dsn2pds 0.2.0",
    f'It said." Withdrawal of {LID}:data:{tape_id(10)}, last at version 7.0. Reason: "None',
    f'Correction of {LID}:data:{tape_id(0)}: "Again"',
    'Note: "Again"',
    f"Made from the raw file T7 (5 bytes, MD5 {'7' * 32}).",
]


def written(words):
    entry = HistoryEntry(
        note=words,
        program="0.3.0",
        corrections=[(f"{LID}:data:a.b", words)],
        withdrawals=[
            Released(
                f"{LID}:data:x", "1.10", {"x.odr": "d" * 32, "x.tab": "e" * 32}, RAW_FILES, "1979-03-05T16:03:00Z"
            ),
            Released("memo", "2.n", reason=words),
            Released(f"{LID}:data:y", "", reason="Last."),
        ],
    )
    lines = [f"{note_text(words)}. Withdrawn: data.", program_text("0.3.0"), correction_text(*entry.corrections[0])]
    return entry, "\n".join([*lines, *map(withdrawal_text, entry.withdrawals)])


@pytest.mark.parametrize("words", ['He said "no". Twice (MD5 x).', *WORDS_LIKE_RECORDS])
def test_an_entry_is_read_back_whatever_its_names_and_reasons(words):
    entry, description = written(words)
    assert read_entry(description) == entry


def test_an_entry_that_an_editor_has_wrapped_is_still_read():
    entry, description = written("A plain reason")
    assert read_entry(textwrap.fill(description, 70, break_long_words=False, break_on_hyphens=False)) == entry


@pytest.mark.parametrize("words", WORDS_LIKE_RECORDS[:3])
def test_a_reason_that_reads_like_a_record_changes_no_later_release(release, words):
    release({"T1": tape(0)})
    second = release({"T1": tape(0, 1)}, corrections=[{"product": tape_id(0), "reason": words}])
    assert read_release(second.bundle, LID).program == dsn2pds.__version__
    third = release({"T1": tape(0, 2), "T2": tape(10)}, corrections=[{"product": tape_id(0), "reason": "Again"}])
    assert third.history(ONE)[-1].startswith("Again. ")
    assert third.version(f"data/{tape_id(10)}") == "1.0"
    assert "did not make" not in third.history("bundle_trial")[-1] + third.history(ONE)[-1]


def test_a_reason_is_not_taken_for_the_origin_where_a_template_leaves_that_out(release, tmp_path):
    (tmp_path / "own").mkdir()
    template = (TEMPLATES / "observational.xml").read_text().replace("{{ origin }}", "")
    (tmp_path / "own/observational.xml").write_text(template)
    release({"T1": tape(0)}, templates="../own")
    correction = {"product": tape_id(0), "reason": WORDS_LIKE_RECORDS[-1]}
    second = release({"T1": tape(0, 1)}, templates="../own", corrections=[correction])
    product = read_release(second.bundle, LID).labels[f"{LID}:data:{tape_id(0)}"]
    assert list(product.raw_files.values()) == ["T1"]


def test_a_description_that_reads_like_the_readmes_news_makes_no_new_version(release):
    bundle = {"description": "One.\n\nCHANGES IN THIS VERSION\n\nNone."}
    assert release({"T1": tape(0)}, bundle).files == release({"T1": tape(0)}, bundle).files

"""Surveying and restoring raw files as a build does, but with no build."""

import shutil

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.pds4 import provenance
from dsn2pds.restore.reading import read_binary
from dsn2pds.survey.raw_files import list_files, survey_file
from dsn2pds.survey.sorting import sort_files
from rsc116_records import SETTINGS
from support import redr_record, small_config, split_records, write_files


def surveyed(folder, files, index=(), **changes):
    shutil.rmtree(folder / "raw", ignore_errors=True)
    config = Config.model_validate(small_config(**{"formats": {"rsc116": SETTINGS}} | changes))
    found = [survey_file(path) for path in list_files(write_files(folder / "raw", files))]
    return sort_files(found, config, index)


def restored(folder, files, **changes):
    """The one tape in these files (or in these bytes), and the records of its binary."""
    survey = surveyed(folder, files if isinstance(files, dict) else {"VC001A": files}, **changes)
    assert survey.failures == []
    (recording,) = survey.recordings
    data = b"".join(bytes(chunk) for chunk in read_binary(recording))
    return recording, split_records(data, recording.format.layout.nbytes)


def replaced(recording):
    return [number for each in recording.replacements for number in range(each.first, each.first + each.count)]


def doubtful(recording):
    return sorted({n for each in recording.contents.doubts for n in range(each.first, each.first + each.count)})


def patched(record, offset, data):
    return record[:offset] + data + record[offset + len(data) :]


def redr_with_tags(slots, errors=lambda slot: 0):
    """A REDR tape of these slots, whose tags are wrong by as many records as `errors` gives for each."""
    return b"".join(patched(redr_record(slot), 0, redr_record(slot + errors(slot))[:7]) for slot in slots)


def warnings_of(recording):
    """Each as the build prints it."""
    return [str(each) for each in provenance.findings(recording)]


def start_of(recording):
    return times.ordinal_text(recording.observation.start)

"""Surveying and restoring raw files as a build does, but with no build."""

import shutil

from dsn2pds.config.model import Config
from dsn2pds.restore.reading import read_binary
from dsn2pds.survey.raw_files import list_files, survey_file
from dsn2pds.survey.sorting import sort_files
from rsc116_records import SETTINGS
from support import small_config, split_records, write_files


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

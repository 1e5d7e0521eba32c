"""Sorting out the files of a raw folder."""

from collections.abc import Sequence
from dataclasses import replace

from dsn2pds.config.index import Listing, tape_id
from dsn2pds.config.model import Config
from dsn2pds.survey.index_check import match_index
from dsn2pds.survey.label_check import check_labels
from dsn2pds.survey.model import Failure, Survey
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.survey.recordings import collect
from dsn2pds.survey.unconfigured_formats import skip_unconfigured_formats


def sort_files(files: list[RawFile], config: Config, index: Sequence[Listing] = ()) -> Survey:
    """Decide what becomes of each file."""
    listed_tapes = {name for each in index for name in (each.tape, tape_id(each.tape))}
    survey = collect(files, config.restore, config, listed_tapes, index)
    survey = skip_unconfigured_formats(survey, files, listed_tapes, config.formats)
    credits = check_labels(files, survey)
    rows = {recording.parts[0].path: row for row, recording in match_index(list(index), survey).pairs}
    return replace(
        survey, files=files, credits=credits, rows=rows, listed_tapes=listed_tapes, configured=list(config.formats)
    )


def with_failures(survey: Survey, failures: Sequence[Failure]) -> Survey:
    """Return the survey as it is once these files have been refused by the plan."""
    refused = replace(survey, failures=[*survey.failures, *failures])
    return skip_unconfigured_formats(refused, survey.files, survey.listed_tapes, survey.configured)

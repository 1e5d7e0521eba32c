"""Trying a config that `init` has just written, so that it can say if a build would refuse it.

The trial is the build's own planning, on the files that `init` has surveyed already. Nothing is written.
"""

from pathlib import Path

from dsn2pds.ancillary.checking import Checked, PdfVerdict, check
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.loading import load_config
from dsn2pds.drafting.request import InitRequest
from dsn2pds.errors import InputError
from dsn2pds.formats import including
from dsn2pds.plan.refusals import require_buildable
from dsn2pds.plan.stages import plan_bundle
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.survey.raw_files import SurveyedFile


def try_draft(request: InitRequest, surveyed: list[SurveyedFile], *, partial: bool = False) -> list[str]:
    """Return the lines with which a first build of the written config would stop or refuse files; none if it builds.

    `surveyed` are the files of the raw folder and of any ancillary one. With `partial`, listed files may be missing.
    """
    distinct = list({file.path: file for file in surveyed}.values())
    try:
        loaded = load_config(request.out)
        with including(loaded.declarations):
            ancillary = request.ancillary or request.raw
            planned = plan_bundle(loaded, distinct, request.raw, ancillary, EarlierRelease(), _check_supplied)
            require_buildable(planned, request.out, request.raw, partial=partial, validate=True)
    except InputError as error:
        return error.lines
    return [failure.message for failure in (*planned.survey.failures, *planned.supplied.faults)]


def _check_supplied(entry: Ancillary, files: list[SuppliedFile]) -> Checked:
    return check(entry, files, _judge_pdf)


def _judge_pdf(path: Path) -> PdfVerdict:
    from dsn2pds.validation.pdfa import check_pdf  # slow to import, and seldom needed

    return check_pdf(path)

"""All that the leading process does after the last job: gather the report, write its files, and sum it up."""

import contextlib
import itertools
import json
from typing import Any

from dsn2pds import validation
from dsn2pds.context.registry import SAVED_BY_THE_BUILD
from dsn2pds.files import OutputFile, write_file
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.passes import passes_csv
from dsn2pds.pds4.templates import locate
from dsn2pds.report.contents import make_report, without_local_paths
from dsn2pds.report.outcome import BuildOutcome, JobFailure
from dsn2pds.report.page import review_page
from dsn2pds.report.summary import standing_notes, summary
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.preparation import PreparedBuild
from dsn2pds.workflow.safeguards import disk_space, release_history

_JSON_PIECES_A_WRITE = 10_000


def gather_report(build: PreparedBuild, made: set[str], due: set[str], failures: list[JobFailure]) -> dict[str, Any]:
    """Return what report.json is to hold. Of the outputs in `due`, those in `made` were finished."""
    disk_space.release_reserve(build.folders)
    build.audit.record_run(made, due)
    if build.folders.bundle_label.is_file():
        release_history.forget(build.folders)
    outcome = BuildOutcome(
        facts=_current_facts(build),
        failures=failures,
        rebuilt=[str(key) for key in build.outputs.products_with_data_among(made)],
        verdict=_verdict(build.folders) if build.request.validate else None,
    )
    return make_report(build.plan, build.inputs, outcome)


def write_report(build: PreparedBuild, report: dict[str, Any]) -> None:
    """Write report.json, passes.csv and index.html. A file whose bytes would not change is left alone."""
    folders = build.folders
    request = build.request
    local_folders = [request.raw, request.ancillary, request.previous, request.out, request.config.parent]
    report = without_local_paths(report, [*filter(None, local_folders), validation.schema_folder(None)])
    _copy_added_context_products(build)
    _write_json(folders, report)
    write_file(folders.report / "passes.csv", passes_csv(report["passes"]), folders.scratch)
    _write_review_page(build, report)


def closing_summary(build: PreparedBuild, report: dict[str, Any]) -> str:
    """Return the text with which a build ends. It leaves out the notes that the last build in this folder gave."""
    folders = build.folders
    record = folders.work / "notes_shown.json"
    said_before = storage.load(record, set[str]) or set()
    with contextlib.suppress(OSError):  # on a full disk they are only said again
        storage.save(record, standing_notes(report), folders.scratch)
    return summary(report, folders.bundle, folders.report, said_before)


def _current_facts(build: PreparedBuild) -> dict[str, FileFacts]:
    """Leave out data files that were made from other input. A label may be older than its settings, after --touch."""
    return {
        name: facts
        for name, facts in build.audit.facts.items()
        if build.outputs[name].is_label or facts.content == build.outputs[name].content
    }


def _verdict(folders: Folders) -> dict[str, Any] | None:
    return storage.load(folders.verdict, dict[str, Any]) or storage.load(folders.failed_verdict, dict[str, Any])


def _copy_added_context_products(build: PreparedBuild) -> None:
    """Keep the config's list of unregistered context products beside the report, for `validate` and `package`."""
    copy = build.folders.report / SAVED_BY_THE_BUILD
    if build.loaded.added_context_products:
        write_file(copy, build.loaded.added_context_products.read_bytes(), build.folders.scratch)
    else:
        copy.unlink(missing_ok=True)


def _write_json(folders: Folders, report: dict[str, Any]) -> None:
    with OutputFile(folders.report / "report.json", folders.scratch, keep_same=True) as file:
        # Held all at once, the encoder's small pieces would take ten times the memory of the file.
        pieces = json.JSONEncoder(indent=1).iterencode(report)
        while text := "".join(itertools.islice(pieces, _JSON_PIECES_A_WRITE)):
            file.write(text.encode())
        file.write(b"\n")


def _write_review_page(build: PreparedBuild, report: dict[str, Any]) -> None:
    thumbnails = {name: facts.thumbnail for name, facts in build.audit.facts.items() if facts.thumbnail}
    template = locate(build.loaded.templates, "report.html")
    with OutputFile(build.folders.report / "index.html", build.folders.scratch, keep_same=True) as page:
        for piece in review_page(report, template, thumbnails):
            page.write(piece.encode(errors="replace"))

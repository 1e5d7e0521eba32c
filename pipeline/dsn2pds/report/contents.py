"""report.json: what was built, what was repaired, and what became of every input byte. docs/review.md describes it."""

import platform
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from dsn2pds import __version__, times
from dsn2pds.config.citation_notes import names_as_read
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.formats.time_spans import merged
from dsn2pds.notices import Notice
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.bundle import bundle_label_name
from dsn2pds.pds4.passes import calibrations_in, pass_rows
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.records.model import Doubt
from dsn2pds.report import changes
from dsn2pds.report.accounting import account_for_inputs
from dsn2pds.report.coverage import BundleCoverage
from dsn2pds.report.outcome import BuildOutcome, Inputs
from dsn2pds.survey.gaps import Gap, find_gaps
from dsn2pds.wording import printable

FORMAT_VERSION = 1
_LIBRARIES = ("snakemake", "numpy", "lxml", "matplotlib", "pikepdf", "elementpath", "pydantic", "jinja2")


def make_report(plan: BundlePlan, inputs: Inputs, run: BuildOutcome) -> dict[str, Any]:
    """Return the content of report.json."""
    unmade = [str(each.key) for each in plan.products if not run.is_made(each)]
    failed = {failure.name for failure in run.failures}
    gaps, overlaps = find_gaps([each.recording for each in plan.recordings])
    coverage = BundleCoverage(plan, run.facts)
    members = [each.member for each in run.facts.values()]
    warnings = inputs.warnings + overlaps + _findings(plan)
    warnings += coverage.warnings() + changes.unused_corrections(plan, members)
    products = _products(plan, run, coverage)
    bundle = _bundle(plan, run, products, is_all_made=not unmade)
    report = {
        "format_version": FORMAT_VERSION,
        "bundle": bundle,
        "rebuilt": run.rebuilt,
        "validation": run.verdict if bundle["complete"] else None,
        "failures": _failures(inputs, run),
        "unfinished": [key for key in unmade if key not in failed],
        "missing": plan.missing,
        "placeholders": inputs.placeholders,
        "warnings": [str(each) for each in warnings],
        "notices": [_notice(each) for each in warnings],
        "names": names_as_read(plan.config),
        "inferred": inputs.inferred,
        "replacements": [replacement for each in plan.recordings for replacement in _replacements(each)],
        "duplicates": _duplicates(plan, inputs),
        "gaps": _gaps(gaps, coverage),
        "passes": pass_rows(plan, run.facts),
        "calibrated": coverage.calibrated(),
        "withdrawn": changes.withdrawals(plan),
        "changes": changes.changes(plan, members),
        "products": products,
        "inputs": account_for_inputs(plan, inputs, run),
        "software": _software(),
    }
    return _with_texts(report, printable)


def _bundle(plan: BundlePlan, run: BuildOutcome, products: list[dict[str, Any]], is_all_made: bool) -> dict[str, Any]:
    bundle = plan.config.bundle
    label = run.member(bundle_label_name(plan.config)) if is_all_made else None
    labelled = [name for each in plan.products for name in each.labels if run.member(name)]
    return {
        "id": bundle.id,
        "lid": bundle.lid,
        "title": bundle.title,
        "version": label.version if label else None,
        "complete": label is not None,
        "partial": bool(plan.missing),
        "simulated": any(each["simulated"] for each in products),
        "collections": dict(sorted(Counter(name.partition("/")[0] for name in labelled).items())),
    }


def _findings(plan: BundlePlan) -> list[Notice]:
    return [note for each in plan.recordings for note in provenance.findings(each.recording)]


def _products(plan: BundlePlan, run: BuildOutcome, coverage: BundleCoverage) -> list[dict[str, Any]]:
    recordings = [_recording_product(each, run) | {"passes": coverage.passes(each)} for each in plan.recordings]
    others = [product for each in plan.ancillary if run.is_made(each) for product in _ancillary_products(each, run)]
    return recordings + others


def _failures(inputs: Inputs, run: BuildOutcome) -> list[dict[str, Any]]:
    refused = [{"name": each.name, "message": each.message, "input_at_fault": True} for each in inputs.survey.failures]
    return refused + [asdict(failure) for failure in run.failures]


def _gaps(between_records: list[Gap], coverage: BundleCoverage) -> list[dict[str, Any]]:
    gaps = [_gap("records", gap.start, gap.stop, gap.after, gap.before) for gap in between_records]
    gaps += [_gap("doppler", *span, tape, tape) for tape, span in coverage.gaps()]
    return sorted(gaps, key=lambda gap: gap["start"])


def _software() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"dsn2pds": __version__, "python": platform.python_version()} | libraries


def without_local_paths(report: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    """The report goes to reviewers, so a file is named from the folder that holds it, and a folder by its own name."""
    names = {printable(str(each)): each.name for folder in folders for each in (folder, folder.resolve()) if each.name}
    local = re.compile(rf"(?<![\w/.])({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(/|(?![\w-]))")
    return _with_texts(report, lambda text: local.sub(lambda found: "" if found[2] else names[found[1]], text))


def _notice(notice: Notice) -> dict[str, Any]:
    records = [list(stretch) for stretch in notice.records]
    entry = {"kind": notice.kind.name.lower(), "file": notice.file, "records": records, "text": notice.text}
    return entry | {"advice": notice.advice} if notice.advice else entry


def _time(moment: int | None) -> str | None:
    return None if moment is None else times.calendar_text(moment)


def _gap(kind: str, start: int, stop: int, after: str, before: str) -> dict[str, Any]:
    span = {"start": _time(start), "stop": _time(stop), "seconds": (stop - start) / times.SECOND}
    return span | {"after": after, "before": before, "kind": kind}


def _product(label: str, run: BuildOutcome, start: int | None, stop: int | None) -> dict[str, Any]:
    collection, product = label.removesuffix(".xml").split("/")
    member = run.member(label)
    return {
        "id": product,
        "collection": collection,
        "version": member.version if member else None,
        "title": member.title if member else "",
        "label": label if member else None,
        "simulated": bool(member and member.simulated),
        "start": _time(start),
        "stop": _time(stop),
    }


def _recording_product(product: RecordingProduct, run: BuildOutcome) -> dict[str, Any]:
    recording = product.recording
    seen = recording.observation
    label, browse = product.labels
    made = run.is_made(product)
    plots = {band: f"{BROWSE}/{name}" for band, name in product.names.plots.items() if made}
    return _product(label, run, seen.start, seen.end) | {
        "kind": recording.format.title,
        "simulated": seen.simulated,
        "tape": recording.tape,
        "antennas": seen.antennas,
        "polarization": seen.polarization,
        "channel": seen.channel,
        "receivers": {name: asdict(each) for name, each in seen.receivers.items()},
        "records": recording.contents.records,
        "record_seconds": seen.record_ns / times.SECOND,
        "replacement_records": sum(each.count for each in recording.replacements),
        "doubts": [
            {"first": each.first, "last": each.first + each.count - 1, "reason": each.reason}
            for each in recording.contents.doubts
        ],
        "doubtful_records": _doubtful_records(recording.contents.doubts),
        "clock": asdict(recording.clock) if recording.clock else None,
        "files": [asdict(run.facts[name].written[0]) for name in product.labels[label] if made],
        "plots": {band or "tracking": name for band, name in plots.items()},
        "browse_label": browse if run.member(browse) else None,
        "signal": {band: run.facts[name].signal for band, name in plots.items() if band},
    }


def _doubtful_records(doubts: list[Doubt]) -> int:
    """A record that is doubted for two reasons counts once."""
    return sum(stop - first for first, stop in merged((each.first, each.first + each.count) for each in doubts))


def _ancillary_products(product: AncillaryProduct, run: BuildOutcome) -> Iterator[dict[str, Any]]:
    for label, files in product.labels.items():
        each = next(each for each in run.facts[files[0]].supplied if label.endswith(f"/{each.id}.xml"))
        kind = "measured" if product.measured_from else product.entry.kind
        yield _product(label, run, each.start, each.stop) | {
            "kind": kind,
            "medium": next((found.medium for found in calibrations_in(product)), None),
            "files": [asdict(f.file) for f in each.files],
        }


def _replacements(product: RecordingProduct) -> list[dict[str, Any]]:
    recording = product.recording
    tape = recording.format
    if not isinstance(tape, TapeFormat):
        return []
    return [
        {
            "product": product.names.product,
            "tape": recording.tape,
            "records": list(range(each.first, each.first + each.count)),
            "start": _time(int(tape.slot_instants(each.slot, recording.contents))),
            "reason": each.reason,
            "inherited": each.inherited,
        }
        for each in recording.replacements
    ]


def _duplicates(plan: BundlePlan, inputs: Inputs) -> list[dict[str, Any]]:
    products = {each.recording.key: each.names.product for each in plan.recordings}
    return [
        {
            "tape": copy.tape,
            "duplicate_of": original.tape,
            "product": products.get(original.key),
            "start": _time(copy.observation.start),
        }
        for copy, original in inputs.survey.duplicates
    ]


def _with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """Return part of a report with each of its texts changed. The signals hold only numbers, and very many."""
    if isinstance(value, dict):
        return {key: item if key == "signal" else _with_texts(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) else value

"""report.json: what was built, what was repaired, and what became of every input byte. docs/review.md describes it."""

import platform
from collections import Counter
from dataclasses import asdict
from importlib import metadata
from typing import Any

from dsn2pds import __version__, times
from dsn2pds.config.loading import LoadedConfig
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.bundle import bundle_label_name
from dsn2pds.pds4.products import BROWSE
from dsn2pds.restore.collect import find_gaps
from dsn2pds.wording import printable
from dsn2pds.workflow import schedule as rules
from dsn2pds.workflow.accounting import account_for_inputs
from dsn2pds.workflow.plan import LABELS, VALIDATION, Receipt, RecordingOrder, read_receipt
from dsn2pds.workflow.planning import Planned, Request
from dsn2pds.workflow.schedule import Schedule

FORMAT_VERSION = 1
_LIBRARIES = ("snakemake", "numpy", "lxml", "matplotlib", "pikepdf", "elementpath", "pydantic", "jinja2")


def make_report(request: Request, loaded: LoadedConfig, planned: Planned, schedule: Schedule) -> dict[str, Any]:
    plan, folders, bundle = planned.plan, schedule.folders, planned.plan.config.bundle
    receipts = {order.key: read_receipt(folders, order.key, order.fingerprint) for order in plan.orders}
    labelling = read_receipt(folders, LABELS, plan.labels_fingerprint)
    labels = labelling.details.get("labels", {}) if labelling else {}
    complete = bundle.lid in labels and (folders.bundle / bundle_label_name(plan.config)).is_file()
    checking = read_receipt(folders, VALIDATION, plan.validation_fingerprint) if complete else None

    failures = [
        {"name": each.name, "message": each.message, "input_at_fault": True} for each in planned.holdings.failures
    ]
    # These two list their own findings; a receipt with none tells of a step that broke.
    steps = {key: each for key, each in ((LABELS, labelling), (VALIDATION, checking)) if each and not each.details}
    failures += [
        {"name": key, "message": each.error, "input_at_fault": each.input_at_fault}
        for key, each in (receipts | steps).items()
        if each and each.error
    ]
    gaps, overlaps = find_gaps([order.recording for order in plan.recordings])
    notes = [
        f"{order.recording.tape}: {note}" for order in plan.recordings for note in provenance.findings(order.recording)
    ]
    products = [_recording_product(order, receipts[order.key], labels, bundle.lid) for order in plan.recordings]
    products += [
        _product(f"{order.entry.collection}:{each.id}", labels, bundle.lid, each.start, each.stop)
        | {"kind": "measured" if order.recordings else order.entry.kind, "files": [asdict(f.file) for f in each.files]}
        for order in plan.ancillary
        for each in (receipts[order.key] or Receipt("")).supplied
    ]
    closing = (rules.LABELS_RULE, rules.VALIDATION_RULE)
    report = {
        "format_version": FORMAT_VERSION,
        "bundle": {
            "id": bundle.id,
            "lid": bundle.lid,
            "title": bundle.title,
            "version": labels.get(bundle.lid, {}).get("version"),
            "complete": complete,
            "partial": bool(plan.missing),
            "simulated": any(each["simulated"] for each in products),
            "collections": dict(sorted(Counter(lid.split(":")[-2] for lid in labels if lid.count(":") == 5).items())),
        },
        "rebuilt": sorted(key for job in schedule.jobs if job.rule not in closing for key in job.keys),
        "validation": checking.details or None if checking else None,
        "failures": failures,
        "unfinished": [key for key, receipt in receipts.items() if receipt is None],
        "missing": plan.missing,
        "placeholders": loaded.placeholders,
        "warnings": planned.warnings
        + overlaps
        + notes
        + [w for each in receipts.values() if each for w in each.warnings],
        "replacements": [each for order in plan.recordings for each in _replacements(order)],
        "duplicates": _duplicates(planned),
        "gaps": [
            {
                "start": _time(gap.start),
                "stop": _time(gap.stop),
                "seconds": gap.seconds,
                "after": gap.after,
                "before": gap.before,
            }
            for gap in gaps
        ],
        "withdrawn": [each.model_dump() for each in plan.config.withdrawn],
        "products": products,
        "inputs": account_for_inputs(request, planned, receipts),
        "software": {"dsn2pds": __version__, "python": platform.python_version()}
        | {n: metadata.version(n) for n in _LIBRARIES},
    }
    return _printable(report)


def _time(moment: int | None) -> str | None:
    return None if moment is None else times.calendar_text(moment)


def _product(name: str, labels: dict[str, Any], bundle_lid: str, start: int | None, stop: int | None) -> dict[str, Any]:
    collection, product = name.split(":")
    label = labels.get(f"{bundle_lid}:{name}", {"version": None, "title": "", "label": None, "simulated": False})
    return {"id": product, "collection": collection, **label, "start": _time(start), "stop": _time(stop)}


def _recording_product(
    order: RecordingOrder, receipt: Receipt | None, labels: dict[str, Any], lid: str
) -> dict[str, Any]:
    recording, seen = order.recording, order.recording.observation
    made = receipt.recording if receipt else None
    return _product(order.lids()[0], labels, lid, seen.start, seen.stop) | {
        "kind": recording.format.title,
        "simulated": seen.simulated,
        "tape": recording.tape,
        "antennas": seen.antennas,
        "records": recording.contents.records,
        "record_seconds": seen.record_ns / times.SECOND,
        "replacement_records": sum(each.count for each in recording.replacements),
        "files": [asdict(made.files[name]) for name in order.names.data_files if name in made.files] if made else [],
        "plots": {band or "tracking": f"{BROWSE}/{name}" for band, name in order.names.plots.items()} if made else {},
        "browse_label": labels.get(f"{lid}:{order.lids()[1]}", {}).get("label"),
        "signal": receipt.details.get("signal", {}) if receipt else {},
    }


def _replacements(order: RecordingOrder) -> list[dict[str, Any]]:
    recording, seen = order.recording, order.recording.observation
    return [
        {
            "product": order.names.product,
            "tape": recording.tape,
            "records": list(range(each.first, each.first + each.count)),
            "start": _time((seen.start or 0) + (each.slot - recording.contents.runs[0].slot) * seen.record_ns),
            "reason": each.reason,
            "inherited": each.inherited,
        }
        for each in recording.replacements
    ]


def _duplicates(planned: Planned) -> list[dict[str, Any]]:
    products = {id(order.recording): order.names.product for order in planned.plan.recordings}
    return [
        {"tape": copy.tape, "duplicate_of": original.tape, "product": products.get(id(original))}
        | {"start": _time(copy.observation.start)}
        for copy, original in planned.holdings.duplicates
    ]


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item if key == "signal" else _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    return printable(value) if isinstance(value, str) else value

"""What the guide's template is told of a bundle. Nothing here depends on a date, a path or a product's version."""

import string
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsn2pds import times
from dsn2pds.formats.interface import Format
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.bundle import CONTEXT, Member, collection_kind
from dsn2pds.pds4.citation import credited
from dsn2pds.pds4.context import combined
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS
from dsn2pds.pds4.guide.examples import odf_examples
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.quality.coverage import MEDIA
from dsn2pds.quality.table import METHOD
from dsn2pds.wording import counted, listed, numbered, span


@dataclass(frozen=True)
class Document:
    title: str
    lids: list[str]
    """Of the revisions that the labels cite."""


@dataclass(frozen=True)
class FormatSection:
    format: Format
    products: int
    document: Document | None
    tables: list[tuple[str, str]]
    """How the names of its ASCII tables end, and their titles."""
    replacement_rule: str
    """Empty unless it is a tape format."""


def guide_values(
    plan: BundlePlan, members: Mapping[str, Member], links: list[dict[str, Any]], bundle: Path
) -> dict[str, Any]:
    """`members` are the products other than the guide, by the paths of their labels; `links` the rows of passes.csv."""
    config = plan.config
    recordings = sorted(plan.recordings, key=lambda each: each.key)
    simulated = any(each.simulated for each in members.values())
    labels = [f"{each.collection}/{each.names.product}.xml" for each in recordings] or list(members)
    coverage = combined([found for label in labels if (found := members[label].coverage)])
    context = config.context.of(coverage.spacecraft)
    supplied = [label for each in plan.ancillary if not (each.generated or each.calibration) for label in each.labels]
    return {
        "bundle": credited(config.bundle, simulated),
        "simulated_notice": provenance.SIMULATED_NOTICE if simulated else "",
        "missing": plan.missing,
        "start": None if coverage.start is None else times.calendar_text(coverage.start),
        "stop": None if coverage.stop is None else times.calendar_text(coverage.stop),
        "spacecraft": context.spacecraft,
        "stations": sorted({antenna for each in recordings for antenna in each.recording.observation.antennas}),
        "collections": _collections(plan),
        "supplied": [members[label] for label in sorted(supplied)],
        "id_pattern": config.product_id,
        "id_parts": {name for _, name, _, _ in string.Formatter().parse(config.product_id)},
        "first_id": recordings[0].names.product if recordings else "",
        "formats": _format_sections(recordings),
        "odf_examples": odf_examples(plan, bundle),
        "calibrations": _calibrations(plan),
        "quality": _quality(links) if links else None,
        "findings": _findings(plan, recordings, links),
    }


def _collections(plan: BundlePlan) -> list[dict[str, Any]]:
    counts = Counter(label.partition("/")[0] for each in plan.products for label in each.labels)
    return [
        {"name": name, "products": counts[name], "description": collection_kind(plan.config, name)[1]}
        for name in sorted({CONTEXT, *counts})
    ]


def _document(name: str, starts: list[int | None]) -> Document | None:
    found = FORMAT_DOCUMENTS.get(name)
    return Document(found.title, sorted({lid for start in starts if (lid := found.lid(start))})) if found else None


def _format_sections(recordings: list[RecordingProduct]) -> list[FormatSection]:
    by_format = defaultdict(list)
    for each in recordings:
        by_format[each.recording.format_name].append(each.recording)
    sections = []
    for name, alike in sorted(by_format.items()):
        found = alike[0].format
        tables = [table for each in alike for table in found.tables(each.contents)]
        sections.append(
            FormatSection(
                found,
                len(alike),
                _document(name, [each.observation.start for each in alike]),
                list(dict.fromkeys((f"{table.suffix}.{table.extension}", table.title) for table in tables)),
                found.replacement_rule if isinstance(found, TapeFormat) else "",
            )
        )
    return sections


def _calibrations(plan: BundlePlan) -> dict[str, Document | None]:
    """The document of each medium that the bundle has calibrations of."""
    starts: dict[str, list[int | None]] = defaultdict(list)
    for found in (each.calibration.calibration for each in plan.ancillary if each.calibration):
        starts[found.medium].append(found.start)
    return {medium: _document(medium, starts[medium]) for medium in sorted(starts)}


def _quality(links: list[dict[str, Any]]) -> dict[str, Any]:
    passes = {(link["product"], link["pass"]): link for link in links}.values()
    return {
        "passes": len(passes),
        "points": sum(link["points"] for link in links),
        "outliers": sum(link["outliers"] or 0 for link in links),
        "covered": {medium: sum(each[medium] == 1 for each in passes) for medium in MEDIA.values()},
        "method": METHOD,
    }


def _findings(
    plan: BundlePlan, recordings: list[RecordingProduct], links: list[dict[str, Any]]
) -> dict[str, list[str]]:
    """Sentences, by the collection and id of each product that has any."""
    with_outliers = defaultdict(list)
    for link in links:
        if link["outliers"]:
            with_outliers[link["product"]].append(link)
    found = {
        f"{each.collection}/{each.names.product}": list(_repairs_and_doubts(each, with_outliers[each.names.product]))
        for each in recordings
    }
    for each in sorted(plan.ancillary, key=lambda each: each.key):
        if each.calibration:
            notes = [_sentence(note) for note in each.calibration.calibration.notes]
            found[f"{each.entry.collection}/{each.entry.id}"] = notes + each.calibration.credit.doubts
    return {product: sentences for product, sentences in found.items() if sentences}


def _repairs_and_doubts(product: RecordingProduct, with_outliers: list[dict[str, Any]]) -> Iterator[str]:
    recording = product.recording
    if len(recording.parts) > 1:
        yield f"Joined from the raw files {listed(part.name for part in recording.parts)}."
    for each in recording.replacements:
        yield f"Replacement {numbered('record', span(each.first, each.count))}: {each.reason}."
    if nbytes := sum(extent.nbytes for extent in recording.set_aside):
        reasons = "; ".join(dict.fromkeys(extent.reason for extent in recording.set_aside))
        yield f"Left out of the binary: {counted(nbytes, 'raw byte')} ({reasons})."
    for notice in provenance.findings(recording):
        yield _sentence(notice.text)
    if with_outliers:
        outliers = counted(sum(link["outliers"] for link in with_outliers), "outlier")
        largest = numbered("record", ", ".join(link["outlier_records"].split()[0] for link in with_outliers))
        yield f"Its Doppler has {outliers}; see document/passes.csv. The largest in each link: {largest}."
    if gaps := recording.observation.gaps:
        yield f"Its records have {counted(len(gaps), 'gap')} in time; see its label."
    if product.duplicates:
        yield f"The same data were in {listed(product.duplicates)}, and are archived once."
    yield from product.credit.doubts


def _sentence(clause: str) -> str:
    """Only a plain word takes a capital: a field's name must stay as it is."""
    opening = clause[:1].upper() if clause.partition(" ")[0].isalpha() else clause[:1]
    return f"{opening}{clause[1:].removesuffix('.')}."

"""What the guide's template is told of a bundle.

Every sentence of the guide about this bundle is made from these facts. None depends on a date, a path or a product's
version, so the guide changes only when the bundle does. Users may have copied the template, so no name is withdrawn.
"""

import string
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dsn2pds import times
from dsn2pds.context.catalog import name_for_titles
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.citation import credited
from dsn2pds.pds4.collection_kinds import CONTEXT, collection_kind
from dsn2pds.pds4.context import ObservationCoverage, combined
from dsn2pds.pds4.guide.examples import odf_examples
from dsn2pds.pds4.guide.findings import findings_by_product, is_untouched
from dsn2pds.pds4.guide.sections import calibration_section, format_sections
from dsn2pds.pds4.guide.terms import terms_in
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.quality.coverage import MEDIA
from dsn2pds.quality.table import METHOD, METHOD_PARAGRAPHS
from dsn2pds.wording import listed

# An antenna's number does not tell where it is: DSS-48 is in Japan, among Canberra's numbers. Its LID does.
_PLACES = {
    "goldstone": "Goldstone, California",
    "canberra": "Canberra, Australia",
    "madrid": "Madrid, Spain",
    "parkes": "Parkes, Australia",
    "usuda": "Usuda, Japan",
}


def guide_values(
    plan: BundlePlan, members: Mapping[str, WrittenLabel], links: list[dict[str, Any]], bundle: Path
) -> dict[str, Any]:
    """Return the template's variables.

    `members` are the labels of the other products, by their paths in the bundle. `links` are the rows of passes.csv.
    """
    products = sorted(plan.recordings, key=lambda each: each.key)
    recordings = [each.recording for each in products]
    bands = {band for each in recordings for band in each.observation.bands}
    calibrations = calibration_section(plan)
    return {
        **_on_the_bundle(plan, members),
        **_on_the_observations(plan, products, members),
        **_on_names(plan, products),
        "terms_in": lambda text: terms_in(text, bands),
        "formats": format_sections(recordings, Path(plan.templates) if plan.templates else None),
        "without_tables": sum(not each.names.tables for each in products),
        "odf_examples": odf_examples(plan, bundle),
        "calibrations": calibrations.documents,
        "media": calibrations,
        "quality": _quality(links) if links else None,
        "findings": findings_by_product(plan, links),
        "has_doubts": any(each.contents.doubts for each in recordings),
        "all_untouched": all(is_untouched(each) for each in recordings),
    }


def _on_the_bundle(plan: BundlePlan, members: Mapping[str, WrittenLabel]) -> dict[str, Any]:
    simulated = any(each.simulated for each in members.values())
    supplied = [label for each in plan.ancillary if not (each.generated or each.calibration) for label in each.labels]
    return {
        "bundle": credited(plan.config.bundle, simulated),
        "simulated_notice": provenance.SIMULATED_NOTICE if simulated else "",
        "missing": plan.missing,
        "collections": _collections(plan),
        "secondary_collections": plan.config.bundle.secondary_collections,
        "supplied": [members[label] for label in sorted(supplied)],
    }


def _collections(plan: BundlePlan) -> list[dict[str, Any]]:
    counts = Counter(label.partition("/")[0] for each in plan.products for label in each.labels)
    collections = []
    for name in sorted({CONTEXT, *counts}):
        kind, description = collection_kind(plan, name)
        collections.append({"name": name, "products": counts[name], "type": kind, "description": description})
    return collections


def _on_the_observations(
    plan: BundlePlan, products: list[RecordingProduct], members: Mapping[str, WrittenLabel]
) -> dict[str, Any]:
    """Return when, where and of what the data were taken. Calibrations count only in a bundle that has no data."""
    labels = [f"{each.collection}/{each.names.product}.xml" for each in products] or list(members)
    coverage = combined([found for label in labels if (found := members[label].coverage)])
    by_start = sorted(products, key=lambda each: each.recording.observation.start or 0)
    return {
        "start": None if coverage.start is None else times.calendar_text(coverage.start),
        "stop": None if coverage.stop is None else times.calendar_text(coverage.stop),
        "spacecraft": plan.config.context.of(coverage.spacecraft).spacecraft,
        "name_in_prose": name_for_titles,
        "targets": sorted({name_for_titles(each) for each in coverage.targets}) if products else [],
        "phases": list(dict.fromkeys(each.row.phase for each in by_start if each.row.phase)),
        "stations": sorted({antenna for each in products for antenna in each.recording.observation.antennas}),
        "antennas_by_place": _antennas_by_place(coverage) if products else [],
    }


def _antennas_by_place(coverage: ObservationCoverage) -> list[str]:
    """Return phrases such as "DSS-14 and DSS-26 at Goldstone, California"."""
    numbers_at = defaultdict(set)
    for number, _, lid in sorted(coverage.antennas):
        site = lid.rpartition(":")[2].partition(".")[0]
        numbers_at[f" at {_PLACES[site]}" if site in _PLACES else ""].add(number)
    return [listed(f"DSS-{number}" for number in sorted(numbers)) + where for where, numbers in numbers_at.items()]


def _on_names(plan: BundlePlan, products: list[RecordingProduct]) -> dict[str, Any]:
    pattern = plan.config.product_id
    by_pattern = [each for each in products if not each.row.id]
    tapes = [each.recording for each in products if isinstance(each.recording.format, TapeFormat)]
    return {
        "id_pattern": pattern,
        "id_parts": {name for _, name, _, _ in string.Formatter().parse(pattern)},
        "first_id": by_pattern[0].names.product if by_pattern else "",
        "has_chosen_ids": len(by_pattern) < len(products),
        "has_several_receivers": any(len(each.names.plots) > 1 for each in products),
        "has_restored_tapes": any(each.verbatim is None for each in tapes),
    }


def _quality(links: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the totals of passes.csv."""
    # The share that calibrations cover is the same in every row of a pass.
    passes = {(link["product"], link["pass"]): link for link in links}.values()
    totals = ("points", "outliers", "roughly_judged", "unjudged")
    return {
        "passes": len(passes),
        **{name: sum(link[name] or 0 for link in links) for name in totals},
        "covered": {medium: sum(each[medium] == 1 for each in passes) for medium in MEDIA.values()},
        "method": METHOD,
        "method_paragraphs": METHOD_PARAGRAPHS,
    }

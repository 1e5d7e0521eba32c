"""The guide's list of what was repaired or is in doubt, product by product, with the archivist's comments."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from dsn2pds.pds4 import provenance
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import counted, listed, numbered, span


def findings_by_product(plan: BundlePlan, links: list[dict[str, Any]]) -> dict[str, list[str]]:
    """Return sentences for each product that has any, by its collection and id. `links` are the rows of passes.csv."""
    with_outliers = defaultdict(list)
    for link in links:
        if link["outliers"]:
            with_outliers[link["product"]].append(link)

    found = {}
    for product in sorted(plan.recordings, key=lambda each: each.key):
        name = product.names.product
        sentences = [*_repairs(product.recording), *_doubts(product, with_outliers[name])]
        if product.row.comment:
            sentences.append(f"The archivist's comment: {product.row.comment}")
        found[f"{product.collection}/{name}"] = sentences
    for each in sorted(plan.ancillary, key=lambda each: each.key):
        if each.calibration:
            notes = [_sentence(note) for note in each.calibration.calibration.notes]
            found[f"{each.entry.collection}/{each.entry.id}"] = notes + each.calibration.credit.doubts
    return {product: sentences for product, sentences in found.items() if sentences}


def is_untouched(recording: Recording) -> bool:
    """True if no record of a recording was joined, replaced, left out, found damaged or doubted."""
    if recording.scanned:
        # A TNF's records are always regrouped, and its wrapper set aside. That is no repair.
        return not (recording.scanned.damage or recording.scanned.doubts)
    is_one_raw_file = len(recording.parts) == 1 and recording.verbatim is not None
    return is_one_raw_file and not (recording.replacements or recording.contents.damage or recording.contents.doubts)


def _repairs(recording: Recording) -> Iterator[str]:
    """Yield a sentence for each way in which the archived binary differs from the raw files."""
    if len(recording.parts) > 1:
        yield f"Joined from the raw files {listed(map(provenance.file_name, recording.parts))}."
    for each in recording.replacements:
        yield f"Replacement {numbered('record', span(each.first, each.count))}: {each.reason}."
    if nbytes := sum(each.nbytes for each in recording.set_aside):
        reasons = "; ".join(dict.fromkeys(each.reason for each in recording.set_aside))
        yield f"Left out of the binary: {counted(nbytes, 'raw byte')} ({reasons})."
    if nbytes := sum(each.nbytes for each in recording.overlaps):
        yield f"Read twice, and archived once: {counted(nbytes, 'raw byte')}."


def _doubts(product: RecordingProduct, with_outliers: list[dict[str, Any]]) -> Iterator[str]:
    """Yield a sentence for each thing that a user of the product should know of."""
    for notice in provenance.findings(product.recording):
        yield _sentence(notice.text)
    if with_outliers:
        outliers = counted(sum(link["outliers"] for link in with_outliers), "outlier")
        largest = numbered("record", ", ".join(link["outlier_records"].split()[0] for link in with_outliers))
        yield f"Its Doppler has {outliers}; see document/passes.csv. The largest in each link: {largest}."
    if gaps := product.recording.observation.gaps:
        yield f"Its records have {counted(len(gaps), 'gap')} in time; see its label."
    if product.duplicates:
        yield f"The same data were in {listed(product.duplicates)}, and are archived once."
    yield from product.credit.doubts


def _sentence(clause: str) -> str:
    """Return a clause with a capital and a full stop. One that opens with a field's name gets no capital."""
    opens_with_a_word = clause.partition(" ")[0].isalpha()
    opening = clause[:1].upper() if opens_with_a_word else clause[:1]
    return f"{opening}{clause[1:].removesuffix('.')}."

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
    contents = recording.scanned or recording.contents
    was_repaired = len(recording.parts) > 1 or recording.replacements or _bytes_left_out(recording)
    return not (was_repaired or contents.damage or contents.doubts)


def _bytes_left_out(recording: Recording) -> int:
    """Return how many raw bytes were set aside. A TNF's wrapper is no record, and does not count."""
    left_out = recording.scanned.damage if recording.scanned else recording.set_aside
    return sum(each.nbytes for each in left_out)


def _repairs(recording: Recording) -> Iterator[str]:
    """Yield a sentence for each way in which the archived binary differs from the raw files."""
    if len(recording.parts) > 1:
        yield f"Joined from the raw files {listed(map(provenance.file_name, recording.parts))}."
    for each in recording.replacements:
        yield f"Replacement {numbered('record', span(each.first, each.count))}: {each.reason}."
    if nbytes := sum(each.nbytes for each in recording.set_aside):
        reasons = "; ".join(dict.fromkeys(each.reason for each in recording.set_aside))
        yield f"Left out of the binary: {counted(nbytes, 'raw byte')} ({reasons})."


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

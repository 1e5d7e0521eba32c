"""The content of each product's label, ready for its template."""

from dataclasses import dataclass, field, replace
from typing import Any

from dsn2pds import times
from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.authors import Author
from dsn2pds.config.model import Config
from dsn2pds.files import Written
from dsn2pds.formats.attached_label import ATTACHED_LABEL
from dsn2pds.label_xml import Element, node, reference
from dsn2pds.pds4 import provenance, references
from dsn2pds.pds4.binary_objects import table_binary
from dsn2pds.pds4.context import Coverage, context_elements, coverage_of, time_coordinates
from dsn2pds.pds4.file_objects import (
    attached_label_header,
    edition,
    file_area,
    file_element,
    plot_area,
    released_plot_description,
)
from dsn2pds.plan.naming import BROWSE, Names
from dsn2pds.records.columns import BinaryTable
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.label_check import Credit
from dsn2pds.tables.description import FileDescription, describe_table
from dsn2pds.wording import counted

_SUPPLEMENTAL = "File_Area_Observational_Supplemental"
_SIGNAL_PLOT = (
    "Upper left: histogram of the samples. Lower left: mean power against time, after removing the mean. Upper right: "
    "power spectra in dB, stacked with time rising. Lower right: summary. Replacement records are marked, and are left "
    "out of every statistic."
)
_THINNING = "Where a panel is thinned, its highest and lowest points are kept."
_DOPPLER_MARKS = "Ticks mark any changes of the Doppler's reference frequency, and rings any outliers."


@dataclass
class Draft:
    """A label before it has a version."""

    template: str
    collection: str
    id: str
    title: str
    description: str
    origin: str = ""
    coverage: Coverage | None = None
    simulated: bool = False
    authors: list[Author] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    inserts: dict[str, list[Element]] = field(default_factory=dict)


@dataclass
class RecordingFiles:
    """What was written for a recording."""

    files: dict[str, Written]
    companions: list[FileDescription] = field(default_factory=list)
    odd_text: list[str] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    """The titles of those on a tracking file's page."""
    has_doppler: bool = False


def data_product(
    config: Config,
    recording: Recording,
    names: Names,
    made: RecordingFiles,
    duplicates: list[str],
    credit: Credit,
) -> Draft:
    found, contents, odd_text = recording.format, recording.contents, frozenset(made.odd_text)
    binary_tables = [table_binary(table, odd_text) for table in found.binary_tables(contents)]
    kept_structure = contents.structure if recording.verbatim is not None else []
    headers = [attached_label_header(each) for each in kept_structure if each.name == ATTACHED_LABEL]
    areas = [node("File_Area_Observational", file_element(made.files[names.binary]), *headers, *binary_tables)]
    tables = found.tables(contents)
    areas += [file_area(describe_table(table, made.files[names.tables[table.key]], odd_text)) for table in tables]
    for key, name in names.legends.items():
        about = f"Line 1 names the fields of {names.tables[key]}, and line 2 gives their Fortran formats."
        areas.append(
            file_area(FileDescription(made.files[name], "text", "Field names and formats", about), _SUPPLEMENTAL)
        )
    areas += [file_area(companion, _SUPPLEMENTAL) for companion in made.companions]

    title, replaced = provenance.title(recording, config), sum(each.count for each in recording.replacements)
    forms = "in binary and as ASCII tables" if tables else "in binary"
    description = f"{title}: {counted(contents.records, f'{found.title} record')}, {forms}."
    if replaced:
        description += (
            f" It holds {counted(replaced, 'replacement record')}, fabricated for the archive and with no data."
        )
    coverage = _coverage(config, recording)
    cited = references.documents(config, found.name, recording.observation.start)
    cited += references.configured_documents(config, cited)
    cited.append(reference(f"{config.bundle.lid}:{BROWSE}:{names.product}", "data_to_browse"))
    cited += references.pds3_sources(credit.sources, "raw")
    return Draft(
        "observational.xml",
        found.collection,
        names.product,
        title,
        description,
        f"{provenance.origin(recording, duplicates)} {credit.sentence}".strip(),
        coverage,
        recording.observation.simulated,
        values={"purpose": "Science", "level": "Raw"},
        inserts=_observation(config, coverage, cited, areas),
    )


def browse_product(
    config: Config, recording: Recording, names: Names, made: RecordingFiles, earlier: Released | None
) -> Draft:
    """A plot that was copied from the `earlier` release keeps the description that it had there."""
    found, coverage = recording.format, _coverage(config, recording)
    areas = [
        plot_area(
            made.files[name],
            _plot_title(recording, band) if band else "Tracking plots",
            released_plot_description(earlier, made.files[name]) or (_SIGNAL_PLOT if band else _tracking_plot(made)),
        )
        for band, name in names.plots.items()
    ]
    source = f"{config.bundle.lid}:{found.collection}:{names.product}"
    title = provenance.title(recording, config, "Browse plots of ")
    inserts = {
        "times": [time_coordinates(coverage)],
        "references": references.reference_list([reference(source, "browse_to_data")]),
        "files": areas,
    }
    origin = f"Drawn from {source}."
    simulated = recording.observation.simulated
    return Draft("browse.xml", BROWSE, names.product, title, f"{title}.", origin, coverage, simulated, inserts=inserts)


def _tracking_plot(made: RecordingFiles) -> str:
    if not made.panels:
        return "A summary of the file, which holds no measurement to plot."
    about = f"Panels, against time and by station: {'; '.join(made.panels)}. {_THINNING}"
    return f"{about} {_DOPPLER_MARKS}" if made.has_doppler else about


def supplied_product(
    config: Config,
    entry: Ancillary,
    product: SuppliedProduct,
    purpose: str,
    calibration: CalibrationProduct | None,
) -> Draft:
    draft = Draft("document.xml", entry.collection, product.id, _title(product), entry.description, product.origin)
    draft.simulated, draft.authors = product.simulated, entry.authors
    if entry.kind == "document":
        draft.values = {"publication_date": entry.publication_date, "editions": len(product.files)}
        draft.inserts = {"files": [edition(each) for each in product.files]}
        return draft
    start, stop = product.start, product.stop
    if entry.span and start is None:
        start, stop = times.from_datetime(entry.span.start), times.from_datetime(entry.span.stop)
    areas = [
        _pointing_area(product, each) if product.pointing_record_nbytes else file_area(each) for each in product.files
    ]
    cited = [reference(f"{config.bundle.lid}:{name}", "data_to_raw_product") for name in product.related]
    if calibration:
        cited += references.documents(config, calibration.calibration.medium, start)
        cited += references.pds3_sources(calibration.credit.sources, "derived")
    draft.template, draft.values = "observational.xml", {"purpose": purpose, "level": "Derived"}
    coverage = coverage_of(config.context, start, stop, product.spacecraft, product.antennas)
    draft.coverage = replace(coverage, levels=frozenset({"Derived"}))
    draft.inserts = _observation(config, draft.coverage, cited, areas)
    return draft


def measured_product(
    entry: Ancillary, table: FileDescription, seconds: range, sources: dict[str, Recording]
) -> SuppliedProduct:
    """`sources` are by collection:id."""
    seen = [each.observation for each in sources.values()]
    return SuppliedProduct(
        entry.id,
        entry.title,
        "Measured from the recordings in this bundle; not the published table. The table's description gives the "
        "method.",
        [table],
        simulated=any(each.simulated for each in seen),
        start=seconds[0] * times.SECOND,
        stop=seconds[-1] * times.SECOND,
        related=list(sources),
        spacecraft=sorted({each.spacecraft for each in seen}),
        antennas=sorted({antenna for each in seen for antenna in each.antennas}),
    )


def generated_table(entry: Ancillary, product: SuppliedProduct) -> Draft:
    """The product index or the table of passes."""
    draft = Draft("ancillary.xml", entry.collection, product.id, _title(product), entry.description, product.origin)
    draft.simulated = product.simulated
    draft.inserts = {"files": [file_area(each, "File_Area_Ancillary") for each in product.files]}
    return draft


def _title(product: SuppliedProduct) -> str:
    return f"Simulated: {product.title}" if product.simulated else product.title


def _plot_title(recording: Recording, band: str) -> str:
    """Receivers that share a band have names of their own."""
    return f"{band}-band plots" if band in recording.observation.bands else f"Plots of receiver {band}"


def _pointing_area(product: SuppliedProduct, described: FileDescription) -> Element:
    layout = pointing.layout(product.pointing_record_nbytes)
    table = BinaryTable(str(described.key), described.title, described.description, layout, 0, described.records)
    return node("File_Area_Observational", file_element(described.file), table_binary(table))


def _coverage(config: Config, recording: Recording) -> Coverage:
    seen = recording.observation
    return coverage_of(config.context, seen.start, seen.end, [seen.spacecraft], seen.antennas)


def _observation(
    config: Config, coverage: Coverage, cited: list[Element], areas: list[Element]
) -> dict[str, list[Element]]:
    return {
        "times": [time_coordinates(coverage)],
        "context": context_elements(config.context, coverage, "data"),
        "references": references.reference_list(cited),
        "files": areas,
    }

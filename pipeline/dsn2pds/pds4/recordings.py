"""What the two labels of a recording say: that of its data product, and that of its browse product."""

import re
from dataclasses import dataclass, field, replace
from typing import Self

from dsn2pds.config.model import Config
from dsn2pds.files import Written
from dsn2pds.formats.attached_label import ATTACHED_LABEL
from dsn2pds.formats.tnf.wrapper import keywords_of
from dsn2pds.label_xml import Element, node, reference
from dsn2pds.pds4 import provenance, references, sample_tables
from dsn2pds.pds4.binary_objects import table_binary
from dsn2pds.pds4.context import ObservationCoverage, context_elements, coverage_of, time_coordinates
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.file_objects import (
    file_area,
    file_element,
    header_before_records,
    plot_area,
    released_plot_description,
)
from dsn2pds.pds4.model import Draft
from dsn2pds.pds4.targets import with_own_targets
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.records.model import TAPE_HEADER
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import as_sentence
from dsn2pds.restore.recording import Recording
from dsn2pds.tables.description import FileDescription, describe_table
from dsn2pds.wording import counted

_PLAIN_TEXT = re.compile(rb"[ -~\t\r\n]+")
_SUPPLEMENTAL = "File_Area_Observational_Supplemental"
_SIGNAL_PLOT = (
    "Upper left: histogram of the samples. Lower left: mean power against time, after removing the mean. Upper right: "
    "power spectra in dB, stacked with time rising. Lower right: summary."
)
_REPLACEMENT_MARKS = "Replacement records are marked, and are left out of every statistic."
_THINNING = "Where a panel is thinned, its highest and lowest points are kept."
_DOPPLER_MARKS = "Ticks mark any changes of the Doppler's reference frequency, and rings any outliers."


@dataclass
class RecordingFiles:
    """What was written for one label of a recording."""

    files: dict[str, Written]
    """By name."""
    companions: list[FileDescription] = field(default_factory=list)
    odd_text: frozenset[str] = frozenset()
    """The text fields that hold something other than ASCII."""
    panels: list[str] = field(default_factory=list)
    """The titles of the panels on a tracking file's page."""
    has_doppler: bool = False

    @classmethod
    def of(cls, facts: list[FileFacts]) -> Self:
        """Gathers the facts of the jobs that wrote one file each."""
        return cls(
            files={each.written[0].name: each.written[0] for each in facts},
            companions=[each.companion for each in facts if each.companion],
            odd_text=frozenset(column for each in facts for column in each.odd_text),
            panels=[panel for each in facts for panel in each.panels],
            has_doppler=any(each.passes for each in facts),
        )


def data_draft(config: Config, product: RecordingProduct, made: RecordingFiles) -> Draft:
    """The draft of the label that describes a recording's binary and its ASCII tables."""
    recording = product.recording
    title = provenance.title(recording, config)
    coverage = _coverage(config, product)
    return Draft(
        template="observational.xml",
        collection=product.collection,
        id=product.names.product,
        title=title,
        description=_data_description(recording, title) + _phase(product),
        origin=_origin(product),
        comment=product.row.comment,
        coverage=coverage,
        simulated=recording.observation.simulated,
        values={"purpose": _purpose(product), "level": "Raw"},
        inserts={
            "times": [time_coordinates(coverage)],
            "context": context_elements(config.context, coverage, "data"),
            "references": references.reference_list(_data_references(config, product)),
            "files": [_binary_area(product, made), *_table_areas(product, made), *_supplemental_areas(product, made)],
        },
    )


def browse_draft(config: Config, product: RecordingProduct, made: RecordingFiles, earlier: Released | None) -> Draft:
    """The draft of the label that describes a recording's plots. `earlier` is that label in the earlier release."""
    recording = product.recording
    title = provenance.title(recording, config, opening="Browse plots of ")
    coverage = _coverage(config, product)
    data_lid = f"{config.bundle.lid}:{product.collection}:{product.names.product}"
    areas = []
    for band, name in product.names.plots.items():
        file = made.files[name]
        # A plot that was copied from the earlier release may have another layout than today's.
        description = released_plot_description(earlier, file) or _plot_description(recording, band, made)
        areas.append(plot_area(file, _plot_title(recording, band), description))
    return Draft(
        template="browse.xml",
        collection=BROWSE,
        id=product.names.product,
        title=title,
        description=f"{title}.{_phase(product)}",
        origin=f"Drawn from {data_lid}.",
        coverage=coverage,
        simulated=recording.observation.simulated,
        inserts={
            "times": [time_coordinates(coverage)],
            "references": references.reference_list([reference(data_lid, "browse_to_data")]),
            "files": areas,
        },
    )


def plot_titles(config: Config, product: RecordingProduct) -> dict[str, str]:
    """The title of each of a recording's plots, by band, in the words of its labels' titles."""
    config = with_own_targets(config, product)
    return {band: provenance.subject(product.recording, config, band) for band in product.names.plots}


def _purpose(product: RecordingProduct) -> str:
    return product.row.purpose or "Science"


def _phase(product: RecordingProduct) -> str:
    """A sentence for the end of a description, after a space; empty if the index gives no mission phase."""
    return f" Mission phase: {as_sentence(product.row.phase)}" if product.row.phase else ""


def _coverage(config: Config, product: RecordingProduct) -> ObservationCoverage:
    seen = product.recording.observation
    coverage = coverage_of(config.context, seen.start, seen.end, [seen.spacecraft], seen.antennas)
    return replace(coverage, purposes=frozenset({_purpose(product)}))


def _origin(product: RecordingProduct) -> str:
    """How the binary was made, what the archivist's index decided of it, and what its PDS3 label says."""
    sentences = [
        provenance.origin(product.recording, product.duplicate_files),
        provenance.settings_from_the_index(product.row),
        product.credit.sentence,
    ]
    return " ".join(filter(None, sentences))


def _forms(recording: Recording) -> str:
    """The forms in which the records are archived. An RSR's samples are tabulated only on request."""
    tables = recording.format.tables(recording.contents)
    if not tables:
        return "in binary"
    if recording.format.bands(recording.contents) and not any(each.holds_samples for each in tables):
        return "in binary, with their headers as an ASCII table"
    return "in binary and as ASCII tables"


def _data_description(recording: Recording, title: str) -> str:
    """The title, how many records there are and in what forms, and how many of them are fabricated."""
    records = counted(recording.contents.records, f"{recording.format.title} record")
    description = f"{title}: {records}, {_forms(recording)}."
    if replaced := sum(each.count for each in recording.replacements):
        replacements = counted(replaced, "replacement record")
        description += f" It holds {replacements}, fabricated for the archive and with no data."
    return description


def _data_references(config: Config, product: RecordingProduct) -> list[Element]:
    """The documents, the browse product and the PDS3 sources that a data label cites."""
    cited = references.documents(config, product)
    cited += references.configured_documents(config, cited)
    cited.append(reference(f"{config.bundle.lid}:{BROWSE}:{product.names.product}", "data_to_browse"))
    return cited + references.pds3_sources(product.credit.sources, "raw")


def _binary_area(product: RecordingProduct, made: RecordingFiles) -> Element:
    """The file area of the archived binary: any label or header that stays in it, and its tables of records."""
    recording = product.recording
    file = file_element(made.files[product.names.binary], comment=_wrapper_keywords(recording))
    tables = [table_binary(table, made.odd_text) for table in recording.format.binary_tables(recording.contents)]
    return node("File_Area_Observational", file, *_headers(recording), *tables)


def _headers(recording: Recording) -> list[Element]:
    """A Header for a PDS3 label or a tape's header that stays in the binary."""
    headers = []
    for each in recording.contents.structure:
        if each.name == ATTACHED_LABEL:
            headers.append(header_before_records(each, "PDS3 label", "PDS3", "The raw file's own PDS3 label."))
        elif each.name == TAPE_HEADER:
            standard = "7-Bit ASCII Text" if _tape_header_is_text(recording, each.nbytes) else "Pre-PDS3"
            description = "The tape's own header, as the raw file has it."
            headers.append(header_before_records(each, "Tape header", standard, description))
    return headers


def _tape_header_is_text(recording: Recording, nbytes: int) -> bool:
    """Whether it holds only printable ASCII, tabs and line ends. No job notes that, so the raw file is asked."""
    address = recording.tape_header
    if address is None:
        return False
    with recording.parts[address.part].open() as source:
        return _PLAIN_TEXT.fullmatch(bytes(source.read(address.offset, nbytes))) is not None


def _wrapper_keywords(recording: Recording) -> str:
    """What a TNF's wrapper said, a line for each keyword, since the binary does not keep it; otherwise empty."""
    keywords = keywords_of(recording.contents)
    if not keywords:
        return ""
    opening = (
        "The raw file had a wrapper, which is not in the binary. These are its own words, unchecked: the times that it "
        "gives may be those asked for, and not those of the records."
    )
    return "\n".join([opening, *keywords])


def _table_areas(product: RecordingProduct, made: RecordingFiles) -> list[Element]:
    """A file area for each ASCII table."""
    recording = product.recording
    areas = []
    for table in recording.format.tables(recording.contents):
        file = made.files[product.names.tables[table.key]]
        about = table.description
        if table.holds_samples:
            about += f" {sample_tables.how_to_read(recording, table)}"
        areas.append(file_area(describe_table(replace(table, description=about), file, made.odd_text)))
    return areas


def _supplemental_areas(product: RecordingProduct, made: RecordingFiles) -> list[Element]:
    """A file area for each text that names a table's fields, and for each companion file."""
    legends = []
    for key, name in product.names.legends.items():
        about = f"Line 1 names the fields of {product.names.tables[key]}, and line 2 gives their Fortran formats."
        legends.append(FileDescription(made.files[name], "text", "Field names and formats", about))
    return [file_area(each, _SUPPLEMENTAL) for each in (*legends, *made.companions)]


def _plot_title(recording: Recording, band: str) -> str:
    """The name of one plot. `band` is empty for a tracking file, and a receiver's own name if two share a band."""
    if not band:
        return "Tracking plots"
    if band in recording.observation.bands:
        return f"{band}-band plots"
    return f"Plots of receiver {band}"


def _plot_description(recording: Recording, band: str, made: RecordingFiles) -> str:
    if band:
        return f"{_SIGNAL_PLOT} {_REPLACEMENT_MARKS}" if recording.replacements else _SIGNAL_PLOT
    if not made.panels:
        return "A summary of the file, which holds no measurement to plot."
    about = f"Panels, against time and by station: {'; '.join(made.panels)}. {_THINNING}"
    return f"{about} {_DOPPLER_MARKS}" if made.has_doppler else about

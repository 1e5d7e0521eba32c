"""What a label says of itself and of other products, beyond what its schemas can check."""

from collections import Counter

from dsn2pds.validation.label import Attributes, Label, collapse, local_name
from dsn2pds.validation.report import Log
from dsn2pds.validation.summary import Reference
from dsn2pds.validation.tables.cells import Cells
from dsn2pds.validation.tables.times import parse_times


def references_of(label: Label) -> list[Reference]:
    references = []
    for element in label.all("Internal_Reference"):
        parent = element.getparent()
        assert parent is not None
        own, holder = Attributes(element), Attributes(parent if local_name(parent) != "Reference_List" else None)
        if identifier := own["lidvid_reference"] or own["lid_reference"]:
            kind = own["reference_type"]
            references.append(Reference(identifier, kind, local_name(parent), holder["name"], holder["type"]))
    return references


def check_local_identifiers(label: Label, log: Log) -> None:
    """The schemas type these as ID and IDREF, which libxml2 enforces only for XML attributes."""
    if label.product_class.startswith("Ingest_"):
        return  # A dictionary uses local_identifier to refer, too.
    defined = Counter(collapse(element.text) for element in label.root.iter("{*}local_identifier"))
    for identifier, count in Counter(collapse(element.text) for element in label.all("local_identifier")).items():
        if count > 1:
            log.error("label.duplicate_identifier", "a local_identifier is used twice (SR 6D.1)", value=identifier)
    for element in label.root.iter("{*}local_identifier_reference"):
        if collapse(element.text) not in defined:
            message, line = "nothing in the label has this local_identifier", f"line {element.sourceline}"
            log.error("label.local_identifier_not_found", message, value=collapse(element.text), detail=line)


def check_unwrapped(label: Label, log: Log) -> None:
    """The schemas collapse white space before they look, but software that reads an identifier may not."""
    for element in label.all("logical_identifier", "lid_reference", "lidvid_reference"):
        if "\n" in (element.text or ""):
            message, line = f"a {local_name(element)} must be on one line with its tags", f"line {element.sourceline}"
            log.error("label.wrapped_identifier", message, value=collapse(element.text), detail=line)


def check_time_span(label: Label, log: Log) -> None:
    """The schema of Information Model 1.16 accepts February 30."""
    for span in map(Attributes, label.all("Time_Coordinates")):
        texts = [span["start_date_time"], span["stop_date_time"]]
        for text in filter(None, texts):
            if not parse_times(Cells.of(text), "ASCII_Date_Time").valid[0]:
                log.warning("label.impossible_time", "there is no such date or time", value=text)
        start, stop = (text.rstrip("Z") for text in texts)
        if start[:1].isdigit() and stop[:1].isdigit() and start[: len(stop)] > stop:
            log.warning("label.time_order", f"start_date_time is after stop_date_time, {stop}", value=start)

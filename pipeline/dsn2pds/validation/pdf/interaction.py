"""What a PDF/A-1 file may not do or hold beside its pages: actions, forms, annotations, layers and attachments."""

import pikepdf

from dsn2pds.validation.pdf.remarks import PdfObject, Remarks, breach, entry, items, name_of, number

ANNOTATIONS = (
    *("Circle", "FreeText", "Highlight", "Ink", "Line", "Link", "Popup", "PrinterMark", "Square", "Squiggly"),
    *("Stamp", "StrikeOut", "Text", "TrapNet", "Underline", "Widget"),
)
ACTIONS = ("GoTo", "GoToR", "Named", "SubmitForm", "Thread", "URI")
NAMED_ACTIONS = ("FirstPage", "LastPage", "NextPage", "PrevPage")
PRINTED, UNSEEN = 0b100, 0b100011
"""Flags of an annotation: Print; and NoView, Hidden and Invisible."""


def check_interaction(pdf: pikepdf.Pdf) -> Remarks:
    if entry(pdf.Root, "/Names", "/EmbeddedFiles") is not None:
        yield breach("6.1.11", "it has embedded files")
    if entry(pdf.Root, "/OCProperties") is not None:
        yield breach("6.1.13", "it has optional content, or layers")
    if entry(pdf.Root, "/AA") is not None:
        yield breach("6.6.2", "it has actions that events trigger")
    if entry(pdf.Root, "/AcroForm", "/NeedAppearances") is True:
        yield breach("6.9", "its form leaves the appearance of fields to the viewer")
    yield from _check_action(entry(pdf.Root, "/OpenAction"))
    for script in items(entry(pdf.Root, "/Names", "/JavaScript", "/Names"))[1::2]:
        yield from _check_action(script)
    for page in pdf.pages:
        for annotation in items(entry(page.obj, "/Annots")):
            if isinstance(annotation, pikepdf.Dictionary):
                yield from _check_annotation(annotation)


def _check_annotation(annotation: PdfObject) -> Remarks:
    kind = name_of(entry(annotation, "/Subtype"))
    if kind not in ANNOTATIONS:
        yield breach("6.5.2", f"it has an annotation of the type '{kind}'")
    if number(entry(annotation, "/CA"), 1) != 1:
        yield breach("6.5.3", f"a {kind} annotation is transparent")
    if int(number(entry(annotation, "/F"), 0)) & (PRINTED | UNSEEN) != PRINTED:
        yield breach("6.5.3", f"a {kind} annotation is not flagged to be shown and printed")
    if kind == "Widget" and any(entry(annotation, key) is not None for key in ("/A", "/AA")):
        yield breach("6.6.2", "a form field has an action")
    yield from _check_action(entry(annotation, "/A"))


def _check_action(action: PdfObject) -> Remarks:
    kind, name = name_of(entry(action, "/S")), name_of(entry(action, "/N"))
    if kind and (kind not in ACTIONS or (kind == "Named" and name not in NAMED_ACTIONS)):
        yield breach("6.6.1", f"it has a {name or kind} action")

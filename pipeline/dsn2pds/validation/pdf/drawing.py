"""Follows what each page draws. A font or image that is listed but never used breaks no rule."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pikepdf

from dsn2pds.validation.pdf import resources as rules
from dsn2pds.validation.pdf.remarks import PdfObject, Remarks, breach, entry, items, name_of, number

MAX_NESTED_FORMS = 32
INVISIBLE = 3
_DEVICE_COLOURS = {"g": "/DeviceGray", "rg": "/DeviceRGB", "k": "/DeviceCMYK"}
_SHOW_TEXT = ("Tj", "TJ", "'", '"')
_FILL, _STROKE = ("f", "F", "f*", "B", "B*", "b", "b*"), ("S", "s", "B", "B*", "b", "b*")
_OPERATORS = " ".join({*_SHOW_TEXT, *_FILL, *_STROKE}) + " q Q gs Tf Tr Do g G rg RG k K cs CS scn SCN"


@dataclass(frozen=True)
class _State:
    """Colour spaces and the font go by their names among the resources."""

    fill: str = "/DeviceGray"
    stroke: str = "/DeviceGray"
    font: str = ""
    text_mode: int = 0


def check_drawing(pdf: pikepdf.Pdf) -> Remarks:
    profile = rules.output_profile(pdf)
    yield from rules.check_profile(profile, "6.2.2")
    walk = _Walk("" if profile is None else profile.read_bytes()[16:20].decode("latin-1"))
    for page in pdf.pages:
        yield from walk.check_content(page.obj, entry(page.obj, "/Resources"), _State(), 0)
        for annotation in items(entry(page.obj, "/Annots")):
            yield from walk.check_object(entry(annotation, "/AP", "/N"), None, _State(), 0)


class _Walk:
    def __init__(self, intent: str) -> None:
        self._intent = intent
        self._seen: set[tuple[int, int]] = set()

    def check_content(self, holder: PdfObject, resources: PdfObject, start: _State, depth: int) -> Remarks:
        yield from rules.check_group(holder)
        for kind, name, state in dict.fromkeys(_uses(holder, start)):
            used = entry(resources, kind, name)
            if kind == "/Font":
                yield from rules.check_font(used)
            elif kind == "/ExtGState":
                yield from rules.check_graphics_state(used)
            elif kind == "/ColorSpace":
                space = pikepdf.Name(name) if name in _DEVICE_COLOURS.values() else used
                yield from rules.check_colour_space(space, resources, self._intent)
            else:
                yield from self.check_object(used, resources, state, depth + 1)

    def check_object(self, drawn: PdfObject, outer_resources: PdfObject, state: _State, depth: int) -> Remarks:
        """An image, a form or a tiling pattern."""
        if not isinstance(drawn, pikepdf.Stream) or drawn.objgen in self._seen or depth > MAX_NESTED_FORMS:
            return
        self._seen.add(drawn.objgen)
        kind, own_resources = name_of(entry(drawn, "/Subtype")), entry(drawn, "/Resources")
        if kind == "Image":
            yield from rules.check_image(drawn)
            yield from rules.check_colour_space(entry(drawn, "/ColorSpace"), outer_resources, self._intent)
        elif kind == "PS":
            yield breach("6.2.7", "it holds PostScript")
        else:
            # The colours and the font that it inherits have names among other resources.
            inherited = _State("", "", "", state.text_mode)
            resources = outer_resources if own_resources is None else own_resources
            yield from self.check_content(drawn, resources, inherited, depth)


def _uses(holder: PdfObject, state: _State) -> Iterator[tuple[str, str, _State]]:
    """The kind and name of each resource as it is used; for forms and patterns, with the state that they start from."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of content that ends in mid-instruction.
        instructions = pikepdf.parse_content_stream(holder, _OPERATORS)
    saved, blank = [], _State()
    for instruction in instructions:
        operator, operands = str(instruction.operator), list(instruction.operands)
        name = next((str(operand) for operand in operands if isinstance(operand, pikepdf.Name)), "")
        if operator == "q":
            saved.append(state)
        elif operator == "Q":
            state = saved.pop() if saved else state
        elif operator == "gs":
            yield "/ExtGState", name, blank
        elif operator in ("Do", "scn", "SCN") and name:
            yield "/XObject" if operator == "Do" else "/Pattern", name, state
        elif operator == "Tf":
            state = replace(state, font=name)
        elif operator == "Tr" and operands:
            state = replace(state, text_mode=int(number(operands[0], 0)))
        elif operator.lower() in (*_DEVICE_COLOURS, "cs"):
            space = _DEVICE_COLOURS.get(operator.lower(), name)
            state = replace(state, fill=space) if operator.islower() else replace(state, stroke=space)
        else:
            yield from ((kind, used, blank) for kind, used in _painted_with(operator, operands, state) if used)


def _painted_with(operator: str, operands: list[PdfObject], state: _State) -> Iterator[tuple[str, str]]:
    parts = items(operands[-1]) if operands and operator in _SHOW_TEXT else []
    shows_text = state.text_mode != INVISIBLE and any(isinstance(p, pikepdf.String) and bytes(p) for p in parts)
    if shows_text:
        yield "/Font", state.font
    if operator in _FILL or (shows_text and state.text_mode in (0, 2)):
        yield "/ColorSpace", state.fill
    if operator in _STROKE:
        yield "/ColorSpace", state.stroke

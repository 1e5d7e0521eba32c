"""What PDF/A-1 asks of the fonts, colours, images and graphics states that a page uses (ISO 19005-1, 6.2 to 6.4)."""

import re

import pikepdf

from dsn2pds.validation.pdf.remarks import PdfObject, Remarks, breach, entry, items, name_of, number

DEVICE_SPACES = {"DeviceGray": "GRAY", "DeviceRGB": "RGB ", "DeviceCMYK": "CMYK"}
"""With the colour space that an ICC profile's header gives for each."""


def output_profile(pdf: pikepdf.Pdf) -> PdfObject:
    intents = [each for each in items(entry(pdf.Root, "/OutputIntents")) if name_of(entry(each, "/S")) == "GTS_PDFA1"]
    profiles = [entry(intent, "/DestOutputProfile") for intent in intents]
    return next((profile for profile in profiles if isinstance(profile, pikepdf.Stream)), None)


def check_profile(profile: PdfObject, clause: str) -> Remarks:
    if isinstance(profile, pikepdf.Stream) and (version := profile.read_bytes()[8:9]) > b"\2":
        yield breach(clause, f"an ICC profile is of version {version[0]}, and not 2")


def check_colour_space(space: PdfObject, resources: PdfObject, intent: str) -> Remarks:
    """`intent` is the colour space of the file's output intent, if it has one."""
    family, *details = items(space) or [None]
    if name_of(family) == "Indexed" and details:
        family, *details = items(details[0]) or [None]
    name = name_of(family)
    if name == "ICCBased" and details:
        yield from check_profile(details[0], "6.2.3.2")
    elif name in DEVICE_SPACES and entry(resources, "/ColorSpace", f"/Default{name[6:]}") is None:
        is_defined = intent == DEVICE_SPACES[name] or (intent and name == "DeviceGray")
        if not is_defined:
            yield breach("6.2.3.3", f"it uses {name} without an output intent for it")


def check_font(font: PdfObject) -> Remarks:
    """For a font in which text is visible."""
    if name_of(entry(font, "/Subtype")) == "Type0":
        font = next(iter(items(entry(font, "/DescendantFonts"))), None)
    kind, name = name_of(entry(font, "/Subtype")), name_of(entry(font, "/BaseFont"))
    descriptor = entry(font, "/FontDescriptor")
    if kind in ("", "Type3"):
        return
    if all(entry(descriptor, key) is None for key in ("/FontFile", "/FontFile2", "/FontFile3")):
        yield breach("6.3.4", f"the font {name} is not embedded")
        return
    if name_of(entry(descriptor, "/FontFile3", "/Subtype")) == "OpenType":
        yield breach("6.3.2", f"the font {name} is embedded as OpenType")
    if kind == "CIDFontType2" and entry(font, "/CIDToGIDMap") is None:
        yield breach("6.3.3.2", f"the font {name} has no CIDToGIDMap")
    glyph_list = "CIDSet" if kind.startswith("CIDFont") else "CharSet" if kind == "Type1" else None
    if glyph_list and re.match(r"[A-Z]{6}\+", name) and entry(descriptor, f"/{glyph_list}") is None:
        yield breach("6.3.5", f"the font subset {name} has no {glyph_list}")


def check_graphics_state(state: PdfObject) -> Remarks:
    if any(abs(number(entry(state, key), 1) - 1) > 1e-5 for key in ("/CA", "/ca")):
        yield breach("6.4", "it draws with transparency")
    if isinstance(entry(state, "/SMask"), pikepdf.Dictionary):
        yield breach("6.4", "it draws through a soft mask")
    if (mode := name_of(entry(state, "/BM"))) not in ("", "Normal", "Compatible"):
        yield breach("6.4", f"it uses the blend mode {mode}")
    if entry(state, "/TR") is not None:
        yield breach("6.2.8", "it uses a transfer function")


def check_group(page_or_form: PdfObject) -> Remarks:
    if name_of(entry(page_or_form, "/Group", "/S")) == "Transparency":
        yield breach("6.4", "it has a transparency group")


def check_image(image: PdfObject) -> Remarks:
    if entry(image, "/SMask") is not None:
        yield breach("6.4", "an image is transparent")
    if entry(image, "/Interpolate") is True:
        yield breach("6.2.4", "an image asks to be interpolated")
    if entry(image, "/Alternates") is not None:
        yield breach("6.2.4", "an image has alternates")
    if entry(image, "/BitsPerComponent") == 16:
        yield breach("6.2.4", "an image has 16 bits a component")

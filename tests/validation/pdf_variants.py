"""One page of PDF/A-1b, changed in ways that the standard allows and in ways that it forbids."""

import io
import re

import pikepdf
from pikepdf import Array, Dictionary, Name

from validation.small_bundle import make_transparent, pdf

NAMESPACES = {
    "pdfaid": "http://www.aiim.org/pdfa/ns/id/",
    "pdfaExtension": "http://www.aiim.org/pdfa/ns/extension/",
    "pdfaSchema": "http://www.aiim.org/pdfa/ns/schema#",
    "pdfaProperty": "http://www.aiim.org/pdfa/ns/property#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "pdf": "http://ns.adobe.com/pdf/1.3/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "xmpMM": "http://ns.adobe.com/xap/1.0/mm/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
    "stEvt": "http://ns.adobe.com/xap/1.0/sType/ResourceEvent#",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "tape": "http://example.org/tape/",
}
EXTENSION = """<pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType="Resource">
<pdfaSchema:schema>Tapes</pdfaSchema:schema><pdfaSchema:prefix>tape</pdfaSchema:prefix>
<pdfaSchema:namespaceURI>http://example.org/tape/</pdfaSchema:namespaceURI><pdfaSchema:property><rdf:Seq>
<rdf:li pdfaProperty:name="reel" pdfaProperty:valueType="Integer" pdfaProperty:category="external"
 pdfaProperty:description="Its number"/></rdf:Seq></pdfaSchema:property></rdf:li></rdf:Bag></pdfaExtension:schemas>"""
TITLE = '<dc:title><rdf:Alt><rdf:li xml:lang="x-default">A plot</rdf:li></rdf:Alt></dc:title>'
HISTORY = """<xmpMM:History><rdf:Seq><rdf:li><rdf:Description stEvt:action="converted"
 stEvt:when="2020-01-02T03:04:05Z"/></rdf:li></rdf:Seq></xmpMM:History>"""
CREATED = "<xmp:CreateDate>2020-01-02T03:04:05+01:00</xmp:CreateDate>"
LINES = b"\n1.5 -2 l" * 40
FILL, TEXT = b"0 0 9 9 re f", b"BT /F 9 Tf (Hello) Tj ET"


def xmp(properties="", part=1, level="B", **info):
    def change(document):
        spaces = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
        packet = f"""<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="" {spaces}
 pdfaid:part="{part}" pdfaid:conformance="{level}">{properties}</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>"""
        document.Root.Metadata.write(packet.encode())
        document.trailer.Info = document.make_indirect(Dictionary(**info))

    return pdf(extra=change)


def page(drawing, intent=True, **resources):
    """A resource that is a function is made with the document."""

    def change(document):
        document.pages[0].Contents = document.make_stream(drawing)
        made = {kind: Dictionary(F=each(document) if callable(each) else each) for kind, each in resources.items()}
        document.pages[0].Resources = Dictionary(**made)
        if not intent:
            del document.Root.OutputIntents

    return pdf(extra=change)


def helvetica():
    return Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)


def image(**more):
    def make(document):
        facts = {"Subtype": Name.Image, "Width": 1, "Height": 1, "BitsPerComponent": 8, "ColorSpace": Name.DeviceGray}
        extra = {key: value(document) if callable(value) else value for key, value in more.items()}
        return document.make_stream(b"\0", **facts | extra)

    return make


def form(drawing, **more):
    return lambda document: document.make_stream(drawing, Subtype=Name.Form, BBox=[0, 0, 9, 9], **more)


def link(**more):
    annotation = Dictionary(Type=Name.Annot, Subtype=Name.Link, Rect=[0, 0, 9, 9], **more)
    return pdf(extra=lambda document: setattr(document.pages[0], "Annots", Array([annotation])))


def catalog(**entries):
    return pdf(extra=lambda document: [setattr(document.Root, key, value) for key, value in entries.items()])


def saved_with(**options):
    stream = io.BytesIO()
    pikepdf.open(io.BytesIO(pdf())).save(stream, preserve_pdfa=True, **options)
    return stream.getvalue()


def sound():
    """Each with whether it must pass, and not only escape failure, without veraPDF."""
    return {
        "plain": (pdf(), True),
        "level a": (xmp(level="A"), True),
        "extension schema": (xmp(EXTENSION + "<tape:reel>7</tape:reel>"), True),
        "history": (xmp(HISTORY + "<xmpMM:InstanceID>uuid:1</xmpMM:InstanceID>"), True),
        "rights": (xmp("<xmpRights:Marked>False</xmpRights:Marked>"), True),
        "title in both": (xmp(TITLE, Title="A plot"), True),
        "date in two zones": (xmp(CREATED, CreationDate="D:20200102020405Z"), True),
        "camera property": (xmp("<tiff:Make>Ours</tiff:Make>"), False),
        "unused font": (page(FILL, Font=helvetica()), False),
        "font chosen but not shown": (page(b"BT /F 9 Tf ET", Font=helvetica()), False),
        "invisible text": (page(b"3 Tr " + TEXT, Font=helvetica()), False),
        "invisible text in a form": (page(b"3 Tr /F Do", XObject=form(TEXT), Font=helvetica()), False),
        "unused transparency": (page(FILL, ExtGState=Dictionary(ca=0.5)), False),
        "unused shading": (page(FILL, Shading=Dictionary()), False),
        "blank page without an intent": (page(b"", intent=False), False),
        "long line": (page(b"0 0 m" + LINES + b"\nS"), True),
        "image": (page(b"/F Do", XObject=image()), False),
        "link": (link(F=4, A=Dictionary(S=Name.URI, URI="https://example.org")), False),
        "version 1.7": (pdf().replace(b"%PDF-1.4", b"%PDF-1.7").replace(b"%PDF-1.3", b"%PDF-1.7"), True),
        "linearized": (saved_with(linearize=True), False),
    }


def unsound():
    """Each with words of the breach that must be named, or None if only veraPDF can name it."""
    return {
        "no claim": (pdf(claim=False), "claim no PDF/A"),
        "part 2": (xmp(part=2), "claim PDF/A-2b"),
        "level u": (xmp(level="U"), "conformance level"),
        "undeclared property": (xmp("<tape:reel>7</tape:reel>"), "tape:reel"),
        "later property": (xmp("<pdf:Trapped>False</pdf:Trapped>"), "pdf:Trapped"),
        "text for a list": (xmp("<dc:creator>Me</dc:creator>"), "dc:creator"),
        "text for a number": (xmp(EXTENSION + "<tape:reel>seven</tape:reel>"), None),
        "schema without a name": (xmp(re.sub("<pdfaSchema:schema>.*?schema>", "", EXTENSION)), "lacks"),
        "titles differ": (xmp(TITLE, Title="Another"), "Title"),
        "title only in Info": (xmp(Title="A plot"), "Title"),
        "dates differ": (xmp(CREATED, CreationDate="D:20200102030405Z"), "CreationDate"),
        "font not embedded": (page(TEXT, Font=helvetica()), "Helvetica is not embedded"),
        "visible again": (page(b"q 3 Tr Q " + TEXT, Font=helvetica()), "Helvetica"),
        "font in a form": (
            page(b"/F Do", XObject=form(TEXT, Resources=Dictionary(Font=Dictionary(F=helvetica())))),
            "Helvetica",
        ),
        "transparency": (pdf(extra=make_transparent), "transparency"),
        "blending": (page(b"/F gs " + FILL, ExtGState=Dictionary(BM=Name.Multiply)), "Multiply"),
        "group": (page(b"/F Do", XObject=form(FILL, Group=Dictionary(S=Name.Transparency))), "group"),
        "soft mask": (page(b"/F Do", XObject=image(SMask=image())), "transparent"),
        "interpolation": (page(b"/F Do", XObject=image(Interpolate=True)), "interpolated"),
        "CMYK": (page(b"0 0 0 1 k " + FILL), "DeviceCMYK"),
        "no intent": (page(FILL, intent=False), "DeviceGray"),
        "huge number": (page(b"0 0 99999.5 9 re f"), None),
        "huge number in a long line": (page(b"0 0 m" + LINES + b"\n99999.5 1 l" + LINES + b"\nS"), None),
        "unknown operator": (page(b"zz"), None),
        "odd hexadecimal string": (catalog(Lang="xyz").replace(b"(xyz)", b"<656>"), None),
        "unprinted link": (link(), "Link"),
        "launch": (link(F=4, A=Dictionary(S=Name.Launch, F="a.exe")), "Launch"),
        "script": (catalog(OpenAction=Dictionary(S=Name.JavaScript, JS="1")), "JavaScript"),
        "layers": (catalog(OCProperties=Dictionary(OCGs=[], D=Dictionary())), "optional content"),
        "attachments": (catalog(Names=Dictionary(EmbeddedFiles=Dictionary(Names=[]))), "embedded files"),
        "object streams": (saved_with(object_stream_mode=pikepdf.ObjectStreamMode.generate), "cross-reference"),
        "password": (saved_with(encryption=pikepdf.Encryption(user="a", owner="b")), "encrypted"),
        "bytes added": (pdf() + b"more", "%%EOF"),
        "bytes before": (b"\n" + pdf(), "%PDF"),
        "no binary comment": (re.sub(rb"\n%[\x80-\xff]{4}", b"\n%abcd", pdf(), count=1), "binary"),
        "no line before endstream": (pdf().replace(b"\nendstream", b" endstream", 1), "endstream"),
        "no line after obj": (pdf().replace(b" obj\n", b" obj ", 1), None),
        "no PDF": (b"Plain text", "cannot be read"),
        "empty": (b"", "cannot be read"),
    }

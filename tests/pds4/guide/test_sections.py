"""The guide's section on each format."""

import re

import pytest

from dsn2pds import resources
from dsn2pds.formats import all_formats
from dsn2pds.formats.tnf.fields import DATA_TYPES
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS
from support import label_texts


@pytest.mark.parametrize("name", all_formats())
def test_a_format_has_a_document_and_a_section_that_names_real_fields(demo_bundle, name):
    section = (resources.TEMPLATES / "archive_guide" / f"{name}.txt").read_text()
    assert name in FORMAT_DOCUMENTS and "From a record to a frequency" in section
    labels = (demo_bundle / all_formats()[name].collection).glob("*.xml")
    fields = {text for label in labels for text in label_texts(label, "name")}
    if name == "tnf":  # the demo has only some of the data types
        fields |= set(DATA_TYPES[10].layout().fields)
    named = set(re.findall(r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b", re.sub("{%.*?%}|{{.*?}}", "", section)))
    assert fields and named <= fields

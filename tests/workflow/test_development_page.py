"""docs/development.md keeps up with the code that it describes."""

import re
from pathlib import Path

import pytest

import dsn2pds
from dsn2pds.resources import ROOT

PACKAGE = Path(dsn2pds.__file__).parent
PAGE = (ROOT / "docs" / "development.md").read_text()


def test_each_module_that_it_names_is_there():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", PAGE)
    assert named and [path for path in named if not ((PACKAGE / path).exists() or (ROOT / path).exists())] == []


@pytest.mark.parametrize(
    ("module", "pattern"),
    [
        (
            "workflow/snakemake_internals.py",
            r"(?<!dsn2pds\.)(?:workflow|dag|chosen|groups|scheduling|limit)\.([\w.]+\w)",
        ),
        ("workflow/snakemake_options.py", r"options\.(\w+)"),
        ("ancillary/table_reader/workbook.py", r"(?<!self)\.(_[a-z]\w+)"),
    ],
)
def test_it_lists_every_inner_attribute_that_is_used(module, pattern):
    used = {name for path in re.findall(pattern, (PACKAGE / module).read_text()) for name in path.split(".")}
    quoted = re.findall(r"`([^`]+)`", PAGE.partition("### Inner attributes")[2])
    assert used and used <= {name for text in quoted for name in text.split(".")}

"""A later stage may import an earlier one, never the reverse."""

import ast

import pytest

from dsn2pds.resources import ROOT

STAGES = [
    *("formats", "config", "restore", "tables", "browse", "ancillary", "pds4", "simulation"),
    *("validation", "compare", "delivery", "report", "drafting", "workflow", "cli"),
]


def imported_stages(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = (f"{getattr(node, 'module', '')}.{each.name}".strip(".") for each in node.names)
            yield from (name.split(".")[1] for name in names if name.startswith("dsn2pds."))


@pytest.mark.parametrize("stage", STAGES)
def test_no_stage_imports_a_later_one(stage):
    paths, later = list((ROOT / "pipeline" / "dsn2pds" / stage).rglob("*.py")), STAGES[STAGES.index(stage) + 1 :]
    assert paths and [(path.name, name) for path in paths for name in imported_stages(path) if name in later] == []

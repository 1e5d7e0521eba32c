"""Each file matches the output of exactly one rule, so that no job depends on seeing the other rules."""

import json
import re
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from dsn2pds.resources import SNAKEFILE
from dsn2pds.workflow.wildcards import wildcard_constraints
from support import Project, redr_tape
from warm_parent import run_module

WILDCARDS = {
    "restore_tape": "binary",
    "write_table": "table",
    "archive_ancillary": "supplied",
    "write_guide": "generated",
}


class FakeOutputs(dict):
    collections = ("data",)

    def __init__(self, rule_by_name):
        super().__init__({n: SimpleNamespace(rule=rule, paths=[f"b/{n}"]) for n, rule in rule_by_name.items()})


NAMES = st.builds(
    "{}/{}.{}".format, st.sampled_from(["data", "da-ta"]), st.text("ab.-", min_size=1), st.sampled_from("ab")
)


@given(st.dictionaries(NAMES, st.sampled_from(list(WILDCARDS))))
def test_a_name_fits_only_the_wildcard_of_its_own_rule(rule_by_name):
    constraints = wildcard_constraints(FakeOutputs(rule_by_name))
    for name, rule in rule_by_name.items():
        assert [
            wildcard for wildcard, pattern in constraints.items() if wildcard != "kept" and re.fullmatch(pattern, name)
        ] == [WILDCARDS[rule]]


def test_the_constraints_do_not_grow_with_the_number_of_like_files():
    def constraints(count):
        tables = {f"data/vg1j_63sr_{n}.tab": "write_table" for n in range(count)}
        supplied = {
            f"{folder}/vg1j_log_{n}.tab": "archive_ancillary" for n in range(count) for folder in ("data", "logs")
        }
        return wildcard_constraints(FakeOutputs(tables | supplied))

    assert constraints(1000) == constraints(1)


LIST_PRODUCERS = """
import json, os, pathlib
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings
import dsn2pds

with SnakemakeApi(OutputSettings(dryrun=True)) as api:
    settings = ConfigSettings(config={"configfile": "my.yaml", "raw": "raw", "out": "out"})
    result = pathlib.Path("producers.json").absolute()
    loaded = api.workflow(ResourceSettings(cores=1), settings, snakefile=dsn2pds.SNAKEFILE)
    loaded.dag().execute_workflow("dryrun")
    workflow = loaded._workflow
    files = [file for job in workflow.dag.jobs for file in job.products()]
    result.write_text(json.dumps({file: [r.name for r in workflow.rules if r.is_producer(file)] for file in files}))
os._exit(0)
"""


def supplied(product, collection, kind, file, **more):
    return {
        "id": product,
        "collection": collection,
        "kind": kind,
        "files": [file],
        "title": "T",
        "description": "D",
    } | more


def test_snakemake_finds_one_rule_for_each_file_of_a_bundle_whose_rules_share_folders(tmp_path):
    window = {"start": "1979-03-05T16:03:00", "stop": "1979-03-05T16:03:05"}
    entries = [
        supplied("vg1j_63sr", "data", "table", "vg1j_63sr.tab"),
        supplied("other_tape", "data", "binary", "vc001.odr", record_length=4),
        supplied("signal", "browse", "table", "signal.tab", measure=window),
        supplied("signal_2", "browse", "table", "signal_2.tab"),
        supplied("archive", "document", "document", "archive.txt"),
        supplied("a.b-c", "dsn.trk-2-18", "text", "a.b-c.txt"),
        supplied("a.b-c.txt", "dsn.trk-2-18", "text", "a.b-c.txt.txt"),
    ]
    files = {"vg1j_63sr.tab": "1 2\n", "vc001.odr": "1234", "signal_2.tab": "1 2\n", "archive.txt": "Text.\n"}
    files |= {"a.b-c.txt": "One.\n", "a.b-c.txt.txt": "Two.\n"}
    files["VC001A"] = redr_tape(2) + b"junk"
    project = Project(
        tmp_path,
        files,
        bundle={"id": "lucy.rss-raw"},
        product_id="{tape}.{band}-1",
        ancillary_products=entries,
        archive_guide=True,
    )
    done = run_module("snakemake", cwd=project.folder, before=LIST_PRODUCERS)
    assert done.returncode == 0, done.stdout + done.stderr

    producers = json.loads((tmp_path / "producers.json").read_text())
    assert {file: rules for file, rules in producers.items() if len(rules) != 1} == {}
    declared = set(re.findall(r"^rule (\w+):", SNAKEFILE.read_text(), re.MULTILINE))
    assert {rule for (rule,) in producers.values()} == declared - {"all"}
    assert "ruleorder" not in SNAKEFILE.read_text()

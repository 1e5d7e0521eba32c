"""The command, its report, and saved results."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

import dsn2pds.validation
from dsn2pds.errors import InputError
from dsn2pds.validation import fingerprint, product, save_product_check
from validation import small_bundle
from validation.small_bundle import alter, area, check, codes, edit, field, group, table, write_product


def test_validation_imports_nothing_else_of_the_package():
    imported = set()
    for path in Path(dsn2pds.validation.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                imported.add("dsn2pds.relative" if node.level else node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    ours = {name for name in imported if name.startswith("dsn2pds")}
    assert {name for name in ours if not name.startswith("dsn2pds.validation")} == {
        "dsn2pds.errors",
        "dsn2pds.context.registry",
        "dsn2pds.wording",
    }


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, dsn2pds.validation, dsn2pds.validation.pdfa; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "lxml", "pikepdf", "elementpath"} & set(loaded)


def test_exit_codes_and_json(bundle, schemas):
    assert small_bundle.dsn2pds("validate", bundle, "--schemas", schemas).returncode == 0
    assert small_bundle.dsn2pds("validate", bundle, "--schemas", bundle / "none").returncode == 3
    assert small_bundle.dsn2pds("validate", bundle / "none").returncode == 2
    alter(bundle / "data/tape.hdr", "2.007", "2.070")
    result = small_bundle.dsn2pds("validate", bundle, "--schemas", schemas, "--json")
    assert result.returncode == 1
    finding = {"severity": "error", "code": "table.differs_from_source", "file": "data/tape.hdr", "record": 2}
    finding |= {"field": "frequency", "value": "2.070", "count": 1}
    finding |= {"message": "differs from the binary; record 2 of tape.odr gives 2.007"}
    totals = {"format_version": 1, "verdict": "fail", "products": 5, "errors": 1, "warnings": 0}
    assert json.loads(result.stdout) == {**totals, "findings": [finding], "not_checked": []}


def test_text_from_files_stays_text(bundle):
    (bundle / "[bold]\x1b[2J.txt").touch()
    assert "[bold]\\x1b[2J.txt" in "\n".join(check(bundle).lines())


def test_many_findings_of_one_kind_are_cut_short_on_a_terminal(bundle):
    for number in range(50):
        (bundle / f"stray{number}.txt").touch()
    lines = list(check(bundle).lines())
    assert len(lines) < 25
    assert any("30 more" in line for line in lines)


def test_processes_give_the_same_report(bundle):
    alter(bundle / "data/tape.hdr", "2.007", "2.070")
    assert check(bundle, cores=2).to_dict() == check(bundle, cores=1).to_dict()


def test_memory_does_not_grow_with_the_table(tmp_path):
    peaks = []
    for records in (80_000, 400_000):
        described = table(records, 141, group(20, 1, 140, field("sample", "ASCII_Integer", 1, 7)))
        label = write_product(tmp_path, area(tmp_path / "x.tab", (b"   -128" * 20 + b"\n") * records, described))
        tracemalloc.start()
        assert check(label).findings == []
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.fixture
def checked(monkeypatch):
    """The labels that were really checked."""
    labels, original = [], product.check_product
    monkeypatch.setattr(product, "check_product", lambda name, options: labels.append(name) or original(name, options))
    return labels


def save_all(bundle, folder, schemas=small_bundle.NO_SCHEMAS):
    labels = sorted(path.relative_to(bundle) for path in bundle.rglob("*.xml"))
    for number, label in enumerate(labels):
        save_product_check(bundle, label, folder / f"{number}.json", schemas=schemas)
    return sorted(folder.glob("*.json"))


def test_only_what_changed_since_its_saved_result_is_checked_again(bundle, tmp_path, checked):
    first, saved, samples = check(bundle), save_all(bundle, tmp_path / "saved"), bundle / "data/tape.tab"
    checked.clear()
    assert (check(bundle, saved=saved), checked) == (first, [])
    before = samples.stat()
    edit(samples, "       1", "       9")
    os.utime(samples, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "label.checksum_mismatch" in codes(check(bundle, saved=saved))
    assert checked == ["data/tape.xml"]


def test_a_product_is_checked_before_the_rest_of_its_bundle_exists(bundle, tmp_path, checked):
    alter(bundle / "data/tape.hdr", "2.007", "2.070")
    later = [path for path in bundle.iterdir() if path.name != "data"]
    for path in later:
        path.rename(tmp_path / path.name)
    save_product_check(bundle, "data/tape.xml", tmp_path / "tape.json", schemas=small_bundle.NO_SCHEMAS)
    for path in later:
        (tmp_path / path.name).rename(path)
    checked.clear()
    assert codes(check(bundle, saved=[tmp_path / "tape.json"])) == {"table.differs_from_source"}
    assert "data/tape.xml" not in checked


def test_saved_results_follow_the_options_and_the_schemas(bundle, tmp_path, schemas):
    edit(bundle / "document/notes.txt", "First", "Worst")
    edit(bundle / "data/tape.xml", "<type>Mission", "<type>Holiday")
    saved = save_all(bundle, tmp_path / "saved")
    assert codes(check(bundle, saved=saved, skip_content=True)) == set()
    assert codes(check(bundle, saved=saved)) == {"label.checksum_mismatch"}
    assert "label.schematron" in codes(check(bundle, saved=saved, schemas=schemas))


def test_the_fingerprint_follows_the_schema_folder(tmp_path):
    seen = [fingerprint(tmp_path / "pds4")]
    (tmp_path / "pds4/pds/v1").mkdir(parents=True)
    for name in ("pds/v1/a.xsd", "pds/v1/a.sch", "registered_context_products.json"):
        (tmp_path / "pds4" / name).write_text("new")
        seen.append(fingerprint(tmp_path / "pds4"))
    assert len(set(seen)) == 4 and fingerprint(tmp_path / "pds4") == seen[-1]


@pytest.mark.parametrize("content", ["", "[]", '{"key": 1'])
def test_a_damaged_result_is_ignored(bundle, tmp_path, content):
    (tmp_path / "saved.json").write_text(content)
    assert check(bundle, saved=[tmp_path / "saved.json", tmp_path / "absent.json"]) == check(bundle)


def test_the_one_bundle_in_a_folder_is_found(bundle, tmp_path):
    (tmp_path / "small_report").mkdir()
    assert check(tmp_path) == check(bundle)
    shutil.copytree(bundle, tmp_path / "other")
    with pytest.raises(InputError, match="holds the bundles other and small"):
        check(tmp_path)

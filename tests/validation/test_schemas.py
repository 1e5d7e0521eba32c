import contextlib
import functools
import http.server
import shutil
import threading

import pytest
from lxml import etree

from dsn2pds.errors import InputError
from dsn2pds.validation import schema_folder
from dsn2pds.validation.fetch import core_files, fetch, files_named_in
from dsn2pds.validation.schematron import Schematron, SchematronError
from validation.small_bundle import check, codes, dsn2pds, edit

DICTIONARY = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:test:dish"
  xmlns:pds="http://pds.nasa.gov/pds4/pds/v1" elementFormDefault="qualified">
<xs:import namespace="http://pds.nasa.gov/pds4/pds/v1" schemaLocation="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1G00.xsd"/>
<xs:element name="size" type="pds:ASCII_Integer"/></xs:schema>"""


def use_dictionary(bundle, size):
    label = bundle / "data/tape.xml"
    edit(label, '1G00.xsd"', '1G00.xsd urn:test:dish https://pds.nasa.gov/pds4/dish/v1/DISH.xsd"')
    inside = f'<Discipline_Area><size xmlns="urn:test:dish">{size}</size></Discipline_Area>'
    edit(label, "</Observation_Area>", inside + "</Observation_Area>")


def copy_of_core(schemas, folder):
    (folder / "pds/v1").mkdir(parents=True)
    for name in (*core_files("1.16"), "registered_context_products.json"):
        shutil.copyfile(schemas / name, folder / name)
    return folder


def add_dictionary(folder):
    (folder / "dish/v1").mkdir(parents=True)
    (folder / "dish/v1/DISH.xsd").write_text(DICTIONARY)


def test_missing_schemas_are_one_entry_that_says_how_to_get_them(bundle):
    report = check(bundle)
    assert (report.exit_code, len(report.not_checked)) == (3, 1)
    assert "dsn2pds schemas fetch" in report.not_checked[0].reason


def test_a_missing_dictionary_is_not_checked_but_the_rest_of_the_label_is(bundle, schemas):
    use_dictionary(bundle, "large")
    report = check(bundle, schemas=schemas)
    assert report.exit_code == 3
    assert "DISH.xsd" in report.not_checked[0].reason
    edit(bundle / "data/tape.xml", "<title>", "<colour/><title>")
    assert codes(check(bundle, schemas=schemas)) == {"label.schema"}


@pytest.mark.parametrize(("size", "exit_code"), [("64", 0), ("large", 1)])
def test_a_dictionary_in_the_folder_is_used(bundle, schemas, tmp_path, size, exit_code):
    add_dictionary(copy_of_core(schemas, tmp_path / "pds4"))
    use_dictionary(bundle, size)
    assert check(bundle, schemas=tmp_path / "pds4").exit_code == exit_code


@pytest.mark.parametrize("name", [*core_files("1.16"), "registered_context_products.json"])
def test_a_damaged_schema_file_never_gives_a_pass(bundle, schemas, tmp_path, name):
    (copy_of_core(schemas, tmp_path / "pds4") / name).write_text("<html/>")
    assert check(bundle, schemas=tmp_path / "pds4").exit_code == 3


def test_the_flag_comes_before_the_variable(monkeypatch, tmp_path):
    monkeypatch.setenv("DSN2PDS_SCHEMAS", str(tmp_path / "variable"))
    assert (schema_folder(tmp_path), schema_folder(None)) == (tmp_path, tmp_path / "variable")


def rules(tmp_path, body):
    (tmp_path / "a.sch").write_text(f'<schema xmlns="http://purl.oclc.org/dsdl/schematron">{body}</schema>')
    return Schematron(tmp_path / "a.sch")


def messages(schematron, text):
    return [failure.message for _, failure in schematron.run(etree.fromstring(text))]


def test_only_the_first_matching_rule_of_a_pattern_fires(tmp_path):
    schematron = rules(
        tmp_path,
        """<pattern><rule context="b[. = ('1', '2')]"><report test="true()">small <value-of select="."/></report></rule>
        <rule context="b"><let name="n" value=". * 2"/><assert test="$n lt 5">twice is <value-of select="$n"/></assert>
        </rule></pattern>""",
    )
    assert messages(schematron, "<a><b>1</b><b>3</b></a>") == ["small 1", "twice is 6"]


@pytest.mark.parametrize("test", [". = ../c", ". = /a/c", ". = //c", ". = following-sibling::c"])
def test_a_rule_that_looks_outside_its_element_is_run_afresh(tmp_path, test):
    schematron = rules(tmp_path, f'<pattern><rule context="b"><assert test="{test}">differs</assert></rule></pattern>')
    assert messages(schematron, "<a><b>1</b><c>1</c></a>") == []
    assert messages(schematron, "<a><b>1</b><c>2</c></a>") == ["differs"]


def test_schematron_that_is_not_understood_is_refused(tmp_path):
    with pytest.raises(SchematronError, match="extends"):
        rules(tmp_path, '<pattern><rule context="b"><extends rule="other"/></rule></pattern>')


@pytest.fixture
def mirror(schemas, tmp_path, monkeypatch):
    """A folder, and the loopback address that serves it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = copy_of_core(schemas, tmp_path / "served")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_fetch_fills_the_folder_that_validate_reads(bundle, mirror, tmp_path, monkeypatch):
    monkeypatch.setenv("DSN2PDS_SCHEMAS", str(tmp_path / "cache"))
    assert dsn2pds("schemas", "fetch", "--model", "1.16.0.0", "--mirror", mirror[1]).returncode == 0
    assert check(bundle, schemas=None).exit_code == 0


def test_fetch_gets_what_a_bundle_names(bundle, mirror, tmp_path):
    add_dictionary(mirror[0])
    use_dictionary(bundle, "64")
    assert len(list(fetch(tmp_path / "cache", files_named_in(bundle), mirror[1]))) == 4
    assert check(bundle, schemas=tmp_path / "cache").exit_code == 0


@pytest.mark.parametrize(("version", "cause"), [("1.16", "not a schema"), ("1.9", "404")])
def test_a_bad_answer_is_not_stored(mirror, tmp_path, version, cause):
    (mirror[0] / core_files("1.16")[0]).write_text("<html>Please sign in</html>")
    with pytest.raises(InputError, match=cause):
        list(fetch(tmp_path / "cache", core_files(version), mirror[1]))
    assert not (tmp_path / "cache" / core_files(version)[0]).exists()


def test_fetch_goes_on_after_a_failure_and_names_each(bundle, mirror, tmp_path):
    use_dictionary(bundle, "64")
    edit(bundle / "data/tape.xml", "DISH.xsd", "DISH.xsd urn:test:own https://example.org/OWN.xsd")
    result = dsn2pds("schemas", "fetch", "--for", bundle, "--schemas", tmp_path / "cache", "--mirror", mirror[1])
    assert result.returncode == 2
    assert "DISH.xsd: cannot be downloaded" in result.stderr and "OWN.xsd: cannot be fetched" in result.stderr
    stored = {path.name for path in (tmp_path / "cache").rglob("*.*")}
    assert stored == {"PDS4_PDS_1G00.xsd", "PDS4_PDS_1G00.sch", "registered_context_products.json"}


@pytest.mark.parametrize(("faults", "succeeds"), [(["busy", "cut"], True), (["closed"], True), (["busy"] * 3, False)])
def test_fetch_tries_again_after_a_fault_that_may_pass(mirror, tmp_path, monkeypatch, faults, succeeds):
    serve, waiting = http.server.SimpleHTTPRequestHandler.do_GET, list(faults)

    def flaky(handler):
        fault = waiting.pop(0) if waiting else None
        if fault == "busy":
            handler.send_error(503)
        elif fault == "cut":
            handler.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 99\r\n\r\n<xs")
        elif not fault:
            serve(handler)

    monkeypatch.setattr(http.server.SimpleHTTPRequestHandler, "do_GET", flaky)
    monkeypatch.setattr("dsn2pds.validation.fetch.PAUSE_SECONDS", (0, 0))
    with contextlib.nullcontext() if succeeds else pytest.raises(InputError, match="503"):
        list(fetch(tmp_path / "cache", core_files("1.16"), mirror[1]))
    assert [(tmp_path / "cache" / name).exists() for name in core_files("1.16")] == [succeeds, True]

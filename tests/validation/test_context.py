"""Context products that are unknown, superseded, or declared while they await registration."""

import json

import pytest

from dsn2pds.context.registry import CONTEXT_LIST, nearest, read_context_list, why_not_registered
from dsn2pds.errors import InputError
from validation.small_bundle import check, codes, dsn2pds, edit

NASA, ESA = "urn:nasa:pds:context:", "urn:esa:psa:context:"


@pytest.fixture(scope="module")
def registered(schemas):
    return read_context_list((schemas / CONTEXT_LIST).read_bytes())


@pytest.mark.parametrize(
    ("given", "name", "meant"),
    [
        ("target:planet.jupitor", "", [NASA + "target:planet.jupiter"]),
        ("instrument:rss-vg1s.vg1", "", [NASA + "instrument:vg1.rss"]),
        ("instrument:rss.vg1", "", [NASA + "instrument:vg1.rss"]),
        ("investigation:mission.mars_express", "", [ESA + "investigation:mission.mars_express"]),
        ("instrument_host:spacecraft.voyager1", "Voyager 1", [NASA + "instrument_host:spacecraft.vg1"]),
        ("facility:goldstone.dss14_70m", "", [NASA + "telescope:goldstone.dss14_70m"]),
        ("target:planet.qqqq", "", []),
    ],
)
def test_the_nearest_registered_lids(registered, given, name, meant):
    assert nearest(NASA + given, registered, name) == meant


def test_a_version_that_is_too_late_gets_the_latest(registered):
    assert why_not_registered(NASA + "target:planet.jupiter::9.0", registered).endswith("latest version is 1.3")


def test_a_declared_product_is_a_warning(bundle, schemas, tmp_path):
    edit(bundle / "data/tape.xml", "planet.jupiter", "planet.jupitor")
    [refusal] = check(bundle, schemas=schemas).findings
    assert refusal.severity == "error" and f"the nearest is {NASA}target:planet.jupiter;" in refusal.message
    entry = {"name": ["Jupiter"], "type": ["Planet"], "lidvid": f"{NASA}target:planet.jupitor::1.0"}
    (tmp_path / "new.json").write_text(json.dumps({"Product_Context": [entry]}))
    result = dsn2pds("validate", bundle, "--schemas", schemas, "--add-context-products", tmp_path / "new.json")
    assert result.returncode == 0 and "awaits registration" in result.stdout and "0 errors, 1 warning" in result.stdout
    (tmp_path / "small_report").mkdir()
    (tmp_path / "small_report/added_context_products.json").write_bytes((tmp_path / "new.json").read_bytes())
    as_built = dsn2pds("validate", tmp_path, "--schemas", schemas)
    assert as_built.returncode == 0 and "taken from" in as_built.stdout
    edit(bundle / "data/tape.xml", "<type>Planet", "<type>Comet")
    report = check(bundle, schemas=schemas, context_products=[tmp_path / "new.json"])
    assert "label.context_ref_mismatch" in codes(report, "warning")


def test_nasas_own_case_of_an_added_product(outside, schemas):
    folder = outside / "validate_cases/github28"
    label = folder / "test_add_context_products.xml"
    unknown = [
        [f.message for f in check(label, schemas=schemas, context_products=files).findings if f.severity == "error"]
        for files in ([], list(folder.glob("*.json")))
    ]
    assert [any("foo" in message.lower() for message in messages) for messages in unknown] == [True, False]


@pytest.mark.parametrize("content", [None, "", "[]", '{"Product_Context": [{"name": "X"}]}', '{"Product_Context": 1}'])
def test_a_list_that_is_none_is_refused(bundle, tmp_path, content):
    if content is not None:
        (tmp_path / "new.json").write_text(content)
    with pytest.raises(InputError, match=r"new\.json: "):
        check(bundle, context_products=[tmp_path / "new.json"])

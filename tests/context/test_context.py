"""Context products: targets by name, LIDs checked before any job, and what `init` takes from labels."""

import json

import pytest
import yaml

from dsn2pds.config.context_check import check_context
from dsn2pds.config.loading import load_config
from dsn2pds.context import registry
from dsn2pds.context.catalog import catalog
from dsn2pds.context.registry import registered_products
from dsn2pds.drafting.draft import initialise
from dsn2pds.drafting.request import InitRequest
from dsn2pds.errors import InputError
from dsn2pds.survey.credit import Credit
from support import later, redr_tape, small_config, write_files
from volume_files import ION, TNF, TRO, WEATHER, Sorted, pds3_label

ROOT = "urn:nasa:pds:context:"


@pytest.fixture
def no_list(monkeypatch, tmp_path):
    monkeypatch.setenv("DSN2PDS_SCHEMAS", str(tmp_path / "nowhere"))


def load(folder, **context):
    config = small_config()
    config["context"] |= context
    (folder / "my.yaml").write_text(yaml.safe_dump(config))
    return load_config(folder / "my.yaml")


def init(folder, files):
    said = initialise(InitRequest(write_files(folder / "raw", files), folder / "my.yaml", lambda *_: None))
    return load_config(folder / "my.yaml"), said


def tape_of(spacecraft):
    """Byte 1675 of a REDR record is the spacecraft's number."""
    tape = bytearray(redr_tape(100))
    tape[1674::1692] = [spacecraft] * 100
    return bytes(tape)


@pytest.mark.parametrize(
    ("given", "name", "kind", "lid"),
    [
        ("titan", "Titan", "Satellite", "satellite.saturn.titan"),
        ({"name": "EROS"}, "Eros", "Asteroid", "asteroid.433_eros"),
        ("Europa", "Europa", "Satellite", "satellite.jupiter.europa"),
        ({"name": "Europa", "type": "asteroid"}, "52 Europa", "Asteroid", "asteroid.52_europa"),
        ("S RINGS", "Saturn Rings", "Ring", "ring.saturn.rings"),
        ("9P/TEMPEL 1 (1867 G1)", "9P/Tempel 1", "Comet", "comet.9p_tempel_1"),
        ({"lid": f"{ROOT}target:planet.mars"}, "Mars", "Planet", "planet.mars"),
    ],
)
def test_a_target_by_name(tmp_path, schemas, given, name, kind, lid):
    (target,) = load(tmp_path, targets=[given]).config.context.targets
    assert (target.name, target.type, target.lid) == (name, kind, f"{ROOT}target:{lid}")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("Jupitr", "no registered target is called 'Jupitr'. Did you mean 'Jupiter'"),
        ("9999 Titan", "no registered target is called '9999 Titan'"),
        ("Vega", "fits several registered targets"),
    ],
)
def test_a_name_that_is_not_found_is_refused_once(tmp_path, schemas, given, words):
    with pytest.raises(InputError, match=rf"^\S+my.yaml, line \d+: context.targets\[2\]: [^\n]*{words}[^\n]*$"):
        load(tmp_path, targets=["Io", given])


def test_a_name_and_type_need_no_context_product(tmp_path, schemas):
    assert load(tmp_path, targets=[{"name": "Vulcan", "type": "Planet"}]).config.context.targets[0].lid is None


def test_without_the_list_usual_targets_are_found_and_nothing_is_refused(tmp_path, no_list):
    loaded = load(tmp_path, targets=["Titan", {"name": "X", "type": "Star", "lid": f"{ROOT}target:star.x"}])
    assert loaded.config.context.targets[0].lid == f"{ROOT}target:satellite.saturn.titan"
    assert check_context(loaded, {31}, {63}).refusals == []
    with pytest.raises(InputError, match="schemas fetch"):
        load(tmp_path, targets="Lutetia")


def test_the_catalog_holds_only_registered_products_under_their_names(schemas):
    shipped, registered = catalog(), registered_products()
    entries = [
        *shipped.targets,
        *shipped.complexes,
        *shipped.antennas,
        shipped.unknown_target,
        shipped.media_instrument,
    ]
    entries += [
        each for m in shipped.missions for each in (m.investigation, m.spacecraft, m.spacecraft.instrument) if each
    ]
    assert [e.lid for e in entries if e.name.casefold() not in map(str.casefold, registered[e.lid].names)] == []


def test_a_misspelt_lid_is_refused_with_the_nearest_only_where_it_is_cited(tmp_path, schemas):
    target = {"name": "Jupiter", "type": "Planet", "lid": f"{ROOT}target:planet.jupitr"}
    antenna = {"number": 14, "name": "DSS-14", "lid": f"{ROOT}telescope:goldstone.dss14"}
    faults = check_context(loaded := load(tmp_path, targets=[target], antennas=[antenna]), {31}, {63})
    line = 1 + next(n for n, text in enumerate(loaded.path.read_text().splitlines()) if "jupitr" in text)
    ((refusal,), (warning,)) = faults.refusals, faults.warnings
    assert f"line {line}:" in refusal and f"{ROOT}target:planet.jupiter" in refusal and "dss14" in warning


def test_a_product_that_awaits_registration(tmp_path, schemas):
    lid = f"{ROOT}target:planet.vulcan"
    with pytest.raises(InputError, match=r"line \d+: \S+new.json: .*cannot be read"):
        load(tmp_path, targets=["Vulcan"], add_context_products="new.json")
    products = [{"name": ["Vulcan"], "type": ["Planet"], "lidvid": f"{lid}::1.0"}]
    (tmp_path / "new.json").write_text(json.dumps({"Product_Context": products}))
    loaded = load(tmp_path, targets=["Vulcan"], add_context_products="new.json")
    assert loaded.config.context.targets[0].lid == lid and lid in registry.read_declared(
        [loaded.added_context_products]
    )
    assert check_context(loaded, {31}, {63}).refusals == []


@pytest.mark.parametrize(
    ("host", "code", "lids"),
    [
        ("LUNAR RECONNAISSANCE ORBITER", "lro", ["spacecraft.lro", "lro.rss", "mission.lunar_reconnaissance_orbiter"]),
        ("MARS EXPLORATION ROVER 1", "mer1", ["spacecraft.mer1", "rss.mer1", "mission.mars_exploration_rover"]),
        ("CLEMENTINE 1", "s200", ["spacecraft.clem1", "clem1.rss", "mission.deep_space_program_science_experiment"]),
    ],
)
def test_init_finds_a_spacecraft_that_only_its_label_names(tmp_path, schemas, host, code, lids):
    files = {"vc001a.dat": tape_of(200), "vc001a.lbl": pds3_label(INSTRUMENT_HOST_NAME=f'"{host}"')}
    context = init(tmp_path, files)[0].config.context
    ((craft,), (mission,)) = context.spacecraft, context.investigations
    assert [each.lid.rpartition(":")[2] for each in (craft, craft.instrument, mission)] == lids
    assert (craft.number, craft.code, context.targets[0].lid) == (200, code, f"{ROOT}target:planet.jupiter")


def test_init_leaves_open_what_is_not_registered(tmp_path, schemas):
    label = pds3_label(INSTRUMENT_HOST_NAME='"NAUTILUS: 2"', TARGET_NAME="VULCAN", MISSION_NAME="NEMO")
    loaded, said = init(tmp_path, {"vc001a.dat": tape_of(200), "vc001a.lbl": label})
    assert (loaded.config.context.spacecraft[0].name, loaded.config.context.spacecraft[0].lid) == ("NAUTILUS: 2", None)
    assert "VULCAN" in said and "NAUTILUS" in said and any("targets[1]" in each for each in loaded.placeholders)
    assert check_context(loaded, {200}, {63}).refusals == []


def test_init_trusts_the_spacecraft_number_over_a_label(tmp_path, schemas):
    label = pds3_label(INSTRUMENT_HOST_NAME="MAGELLAN", MISSION_NAME="MAGELLAN")
    loaded, said = init(tmp_path, {"vc001a.dat": tape_of(31), "vc001a.lbl": label})
    assert [each.name for each in loaded.config.context.investigations] == ["Voyager"]
    assert "name the spacecraft MAGELLAN, but the data are from number 31" in said


def test_each_product_keeps_the_target_of_its_own_label(tmp_path, no_list):
    other = pds3_label(FILE_NAME=None, TARGET_NAME="IO", START_TIME=None, STOP_TIME=None)
    files = {"vc001a.dat": tape_of(31), "vc001a.lbl": pds3_label(), "b.dat": redr_tape(100, later(60)), "b.lbl": other}
    config = init(tmp_path, files)[0].config
    found = Sorted(tmp_path / "raw", {})
    credits = [*found.credits.values(), Credit()]
    kept = [[target.name for target in credit.narrow(config).context.targets] for credit in credits]
    assert kept == [["Io"], ["Jupiter"], ["Jupiter", "Io"]]
    by_hand = load(tmp_path, targets=["Io", "Jupiter"]).config
    assert credits[0].narrow(by_hand) == by_hand


@pytest.mark.parametrize(
    ("files", "numbers", "target"),
    [
        ({"w.txt": WEATHER}, [], "Earth"),
        ({"a.ion": ION, "a.tro": TRO}, [31], "Earth"),
        ({"a.tro": TRO, "a.lbl": pds3_label(FILE_NAME=None)}, [31], "Jupiter"),
    ],
)
def test_init_on_calibrations_alone(tmp_path, no_list, files, numbers, target):
    config = init(tmp_path, files)[0].config
    assert ([each.number for each in config.context.spacecraft], config.tape_index) == (numbers, None)
    assert [each.name for each in config.context.targets] == [target]


def test_init_names_the_true_cause(tmp_path):
    with pytest.raises(InputError, match=r"(?s)a\.234: is a TNF.*holds no raw file that can be archived"):
        init(tmp_path, {"a.234": TNF})
    with pytest.raises(InputError, match=r"a\.234: is a file, but init takes a folder"):
        initialise(InitRequest(tmp_path / "raw" / "a.234", tmp_path / "my.yaml", print))

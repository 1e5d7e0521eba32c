"""What `init` drafts for awkward folders, and what `init --update` adds. All inputs but one record are simulated."""

import io
import struct
import tarfile

import pytest
import yaml

from dsn2pds.config.index_settings import RowSettings
from dsn2pds.config.loading import load_config
from dsn2pds.drafting.config_editor import ConfigEditor
from dsn2pds.drafting.draft import initialise
from dsn2pds.drafting.request import InitRequest
from dsn2pds.drafting.update import update
from dsn2pds.errors import InputError
from dsn2pds.resources import CONFIGS
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.planning import Request, make_plan
from odf_records import doppler, file_label, odf, orbit
from releasing import tape
from rsc116_records import rsc116_tape
from rsr_records import rsr_records
from support import later, redr_tape, run, split_records, write_files
from tdf_records import FILE_ID, doppler_at
from volume_files import pds3_label


def silent(*_):
    pass


class Folder:
    def __init__(self, path):
        self.path, self.raw, self.config, self.index = path, path / "raw", path / "my.yaml", path / "my_tapes.csv"

    def init(self, files, **options):
        return initialise(InitRequest(write_files(self.raw, files), self.config, silent, **options))

    def update(self, files, **options):
        return update(InitRequest(write_files(self.raw, files), self.config, silent, **options))

    def edit(self, old, new):
        assert old in self.config.read_text()
        self.config.write_text(self.config.read_text().replace(old, new))

    def plan(self):
        """What a build would make, with no surprise from the index."""
        request = Request(self.config, self.raw, self.path / "out", dry_run=True)
        plan, inputs = make_plan(request, load_config(self.config), Folders(request.out, "x"), silent)
        assert inputs.survey.failures == []
        assert [each for each in inputs.warnings if each.kind.name in ("INDEX", "UNLISTED")] == []
        return plan

    def ids(self):
        return sorted(each.names.product for each in self.plan().recordings)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def tdf(*seconds):
    return FILE_ID + b"".join(map(doppler_at, seconds))


@pytest.mark.parametrize(
    "files",
    [
        {"a/pass.tdf": tdf(0, 1, 2), "b/pass.tdf": tdf(0, 1, 2, 3)},
        {"pass.tdf": tdf(0, 1, 2), "b/pass.tdf": tdf(0, 1, 2, 3)},
        {"a/rec": tape(0), "b/rec": tape(3)},
        {"rec": tape(0), "b/rec": redr_tape(3)},
        {"T1A": redr_tape([0, 1]), "T1B": redr_tape([2, 3]), "b/T1A": tape(3)},
        {"a/T1A": tape(0), "b/T1A": tape(40)},
    ],
    ids=["tdf", "tdf on top", "no part letter", "one start", "part letters", "far apart"],
)
def test_namesakes_in_two_folders_are_two_products(folder, files):
    folder.init(files)
    assert len(set(folder.ids())) == 2 and not any(each.recording.replacements for each in folder.plan().recordings)


def test_the_count_is_left_empty_where_only_tags_show_a_gap(folder):
    cut = redr_tape(9, later(10))
    folder.init({"T1": redr_tape([0, 1, 2, 5, 6, 7]), "T2": cut[:5000] + cut[5100:]})
    assert [each.records for each in load_config(folder.config).index] == [None, 9]
    assert [each.recording.contents.records for each in folder.plan().recordings] == [8, 9]


def rsr_of(year):
    records = split_records(b"".join(rsr_records(3)), 2260)
    return b"".join(each[:76] + struct.pack(">H", year) + each[78:] for each in records)


@pytest.mark.parametrize(
    ("files", "year", "ids"),
    [
        ({"wrong": rsr_of(1905), "right": rsr_of(2006)}, 2005, ["2005336t021000", "2006336t021000"]),
        ({"wrong": b"".join(b"\xc8" + each[1:] for each in split_records(redr_tape(3)))}, 1979, ["1979064t160300"]),
    ],
    ids=["rsr", "redr"],
)
def test_a_wrong_year_gets_its_cure_drafted(folder, files, year, ids):
    assert "fill in `year`" in folder.init(files) and folder.config.read_text().count("NEEDED") == 1
    with pytest.raises(InputError, match="year"):
        folder.plan()
    folder.edit("year:  #", f"year: {year}  #")
    assert [each.split("_")[2] for each in folder.ids()] == ids


def test_tables_get_entries_with_ancillary_and_are_only_offered_without(folder):
    files = {"T1": tape(0), "drift.csv": "day,offset\n1,0.25\n2,0.5\n"}
    assert "commented out" in folder.init(files) and load_config(folder.config).config.ancillary_products == []
    for name in ("drift", "more"):
        assert f"table {name}.csv" in folder.update({f"{name}.csv": files["drift.csv"]}, ancillary=folder.raw)
    assert [each.entry.id for each in folder.plan().ancillary if each.supplied] == ["drift", "more"]
    folder.config.unlink()
    folder.index.unlink()
    folder.init({}, ancillary=folder.raw)
    assert [each.entry.id for each in folder.plan().ancillary if each.supplied] == ["drift", "more"]


def kept_in_order(before, after):
    rest = iter(after.splitlines())
    return all(line in rest for line in before.splitlines())


def test_update_adds_files_antennas_and_targets_and_keeps_the_rest(folder):
    def labelled(name, target, data):
        return {f"{name}.odf": data, f"{name}.lbl": pds3_label(TARGET_NAME=target, **{"^TABLE": f'"{name}.odf"'})}

    folder.init(labelled("a", "JUPITER", odf(doppler(3))))
    folder.edit('    - "EDIT ME"', '    - "Roe, Jane"  # agreed with the node')
    folder.index.write_text(folder.index.read_text().replace("ODF", "my own note") + "# to be continued\n")
    before = folder.config.read_text(), folder.index.read_text()
    write_files(folder.raw, labelled("b", "SATURN", odf([orbit(9000 + n, station=43) for n in range(3)])))
    said = run("init", folder.raw, "--out", folder.config, "--update")
    assert "target Saturn" in said and "antenna DSS-43" in said
    after = folder.config.read_text(), folder.index.read_text()
    assert all(map(kept_in_order, before, after))
    plan = folder.plan()
    targets = [[each.name for each in p.credit.narrow(plan.config).context.targets] for p in plan.recordings]
    assert targets == [["Jupiter"], ["Saturn"]]
    assert "Nothing is new" in folder.update({}) and (folder.config.read_text(), folder.index.read_text()) == after


def test_a_new_spacecraft_does_not_take_the_others_mission_or_target(folder):
    folder.init({"T1": tape(0)})
    config = yaml.safe_load(folder.config.read_text())
    config["context"]["targets"] = ["Jupiter"]
    folder.config.write_text(yaml.safe_dump(config))
    folder.update({"T2": tape(10), "b": odf(doppler(3, spacecraft=82), label=file_label(82))})
    context = folder.plan().config.context
    for number, names in ((31, ["Voyager", "Jupiter"]), (82, ["Cassini-Huygens", "Unknown"])):
        own = context.of({number})
        assert [each.name for each in (*own.investigations, *own.targets)] == names


def test_update_asks_for_the_settings_of_a_new_format_and_for_a_year(folder):
    folder.init({"T1": tape(0)})
    said = folder.update({"VJ1": rsc116_tape(range(12)), "old.rsr": rsr_of(1905)})
    assert "formats.rsc116" in said and "old.rsr" in said and "sample_rate:  # NEEDED" in folder.config.read_text()
    assert "Nothing is new" in folder.update({})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_index_from_a_spreadsheet_keeps_its_form(folder, encoding):
    folder.init({"T1": tape(0)})
    text = "Tapes of 1979\r\nStart;Tape;Shelf;Note\r\n05.03.1979 16:03:00;T1;7;good; read twice\r\n"
    folder.index.write_bytes(text.encode(encoding))
    folder.update({"a/rec": tape(10), "b/rec": redr_tape(3, later(10))})
    assert folder.index.read_bytes().decode(encoding).startswith("Tapes of 1979\r\nStart;Tape;Shelf;Note;files\r\n")
    assert len(folder.ids()) == 3 and load_config(folder.config).index[0].note == "good, read twice"


@pytest.mark.parametrize(
    "text",
    [
        "a:\n  b:\n    - 1  # one\n\n  # of c\n  c: 2\n",
        "a:\n  b:\n  - 1\n  c: 2",
        "a: {b: [1, ], c: 2}  # all here\n",
        "a:\n\tB: [\n\t\t1  # one\n\t]\n\tc: 2\n",
        "a:\n  c: 2\n  b: '1'\n",
    ],
)
def test_the_editor_adds_to_a_list_in_any_style(tmp_path, text):
    editor = ConfigEditor(tmp_path, text)
    editor.append(("a", "b"), {"x": "y: #z"})
    editor.append(("a", "d", "e"), 3)
    found = {key.lower(): value for key, value in yaml.load(editor.text, yaml.BaseLoader)["a"].items()}
    assert found == {"b": ["1", {"x": "y: #z"}], "c": "2", "d": {"e": ["3"]}}
    assert editor.text.count("#") == text.count("#") + 1


def test_the_editor_refuses_rather_than_change_a_value(tmp_path):
    with pytest.raises(InputError, match="cannot add to"):
        ConfigEditor(tmp_path, "a:\n  - |\n    text\n    # more text\nb: 1\n").append(("a",), 1)


def undated_label(name, **keywords):
    return pds3_label(
        **{"FILE_NAME": f'"{name}"', "START_TIME": None, "STOP_TIME": None, "FILE_RECORDS": None} | keywords
    )


def rows(folder):
    return {row.tape: row for row in load_config(folder.config).index}


def test_a_label_gives_its_files_target_phase_and_note(folder):
    note = '"=1+1 records are missing,\n   as the tape broke."'
    label = undated_label("T1", TARGET_NAME='{"IO", "JUPITER"}', MISSION_PHASE_NAME='"ENCOUNTER"', NOTE=note)
    folder.init({"T1": tape(0), "T1.LBL": label, "T2": tape(10)})
    comment = "=1+1 records are missing, as the tape broke."
    assert rows(folder)["T1"].settings == RowSettings(targets=("Io", "Jupiter"), phase="ENCOUNTER", comment=comment)
    assert rows(folder)["T2"].settings == RowSettings() and "'=1+1" in folder.index.read_text()
    assert [each.row.phase for each in folder.plan().recordings] == ["ENCOUNTER", ""]


def test_a_label_gives_the_year_and_antenna_only_where_the_records_lack_them(folder):
    files = {"VJ1": rsc116_tape(range(12)), "T1": tape(0), "old.rsr": rsr_of(1905)}
    starts = {"VJ1": "1980-318T04:45:00", "T1": "1985-064T16:03:00", "old.rsr": "2005-336T02:10:00"}
    labels = {f"{name}.lbl": undated_label(name, START_TIME=starts[name], DSN_STATION_NUMBER=43) for name in files}
    said = folder.init(files | labels)
    given = {name: row.settings.format_settings for name, row in rows(folder).items()}
    assert given == {"VJ1": {"year": 1980, "antenna": 43}, "T1": {}, "OLD": {"year": 2005}}
    assert "do not tell their band, polarization and sample_rate." in said
    assert folder.config.read_text().count("NEEDED") == 3
    for key, value in {"band": "x", "polarization": "r", "sample_rate": 50000}.items():
        folder.edit(f" {key}:  # NEEDED", f" {key}: {value}  #")
    assert "vg1_43xr_1980318t044500" in folder.ids()


@pytest.mark.parametrize(
    "files",
    [
        {"ODF/9066071A.ODF": odf(doppler(3)), "AMD/9066071A.AMD": "Text.", "EDS/9066071A.EDS": bytes(range(256))},
        {"VC001": b"", "good/VC001": tape(0)},
        {"VC[1]  2.odr": b"", "x;y/VC003": b"", "VC004": tape(0)},
        {"a/T1AA.ODR;1": redr_tape([0, 1]), "a/T1BB.ODR;1": redr_tape([2, 3]), "b/T1AA.ODR;1": tape(40)},
        {"a;b/rec": tape(0), "c/rec": redr_tape(3)},
        {"TOTAL": tape(0)},
    ],
    ids=["namesakes", "ruined namesake", "odd names", "from a CD", "semicolon", "named as a sum"],
)
def test_what_init_drafts_builds(folder, files):
    assert "a draft builds with it" in folder.init(files)
    assert folder.plan().missing == []


def test_init_says_why_a_draft_will_not_build(folder):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        archive.add(write_files(folder.path / "loose", {"T1": tape(0), "T2": redr_tape(9, later(9))}), "tapes")
    said = folder.init({"cut.tar": packed.getvalue()[:12000]})
    assert "a draft builds" not in said and "cut.tar" in said.partition("will not build until this is mended")[2]


def test_two_declarations_of_one_name_are_refused(folder):
    paths = [CONFIGS / "formats" / "rsc119p.yaml"] * 2
    with pytest.raises(InputError, match="both declare a format named rsc119p"):
        folder.init({"T1": tape(0)}, declaration_paths=paths)


def test_a_field_tables_unknown_heading_is_said_by_init_and_by_update(folder):
    for extension in ("yaml", "csv"):
        (folder.path / f"rsc119p.{extension}").write_text((CONFIGS / "formats" / f"rsc119p.{extension}").read_text())
    table = folder.path / "rsc119p.csv"
    table.write_text(table.read_text().replace("description\n", "description,colour\n", 1))
    said = "the column 'colour' is not read"
    assert said in folder.init({"T1": tape(0)}, declaration_paths=[folder.path / "rsc119p.yaml"])
    assert said in folder.update({})

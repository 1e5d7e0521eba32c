import os

from dsn2pds.resources import SNAKEFILE, TEMPLATES
from dsn2pds.validation.pdfa import check_pdf
from support import (
    Project,
    checksums,
    later,
    modified,
    pdf_text,
    read_report,
    read_with_pds4_tools,
    redr_tape,
    run,
    write_files,
)
from warm_parent import run_module

TAPES = {"VC001A": redr_tape(60), "VC002A": redr_tape(30, later(10)) + b"junk" + redr_tape(range(31, 60), later(10))}


def changed(before, after):
    return {name for name in before.keys() | after.keys() if before.get(name) != after.get(name)}


def test_a_rebuild_redoes_only_what_changed(tmp_path):
    project = Project(tmp_path, TAPES)
    assert "23 jobs to run" in project.build("--dry-run") and not project.out.exists()
    project.build()
    first, content = modified(project.bundle), checksums(project.bundle)

    os.utime(project.raw / "VC001A")
    project.build()
    assert modified(project.bundle) == first and project.report["rebuilt"] == []

    (project.bundle / "data" / "vg1j_63sr_1979064t160300.tab").write_text("spoilt")
    project.build()
    assert checksums(project.bundle) == content and project.report["rebuilt"] == ["data.vg1j_63mr_1979064t160300"]

    second = modified(project.bundle)
    project.configure(bundle={"authors": ["Ørsted & <Sons>"]})
    project.build()
    described = {name for name in second if name.endswith((".xml", ".csv", "readme.txt"))}
    assert changed(second, modified(project.bundle)) == described and project.report["rebuilt"] == []

    third = modified(project.bundle)
    write_files(project.raw, {"VC002A": redr_tape(60, later(10))})
    project.build()
    assert not any("160300" in name or "vc001" in name for name in changed(third, modified(project.bundle)))
    assert sorted(path.name for path in project.bundle.glob("data/*.odr")) == ["vc001a.odr", "vc002a.odr"]
    assert not (project.out / "trial_report" / "set_aside").exists()

    (project.raw / "VC002A").unlink()
    project.build()
    assert [name for name in checksums(project.bundle) if "160310" in name or "vc002" in name] == []


def test_a_file_changed_by_hand_is_made_again_and_named(tmp_path):
    project = Project(tmp_path, TAPES)
    project.build()
    content = checksums(project.bundle)
    binary, label = project.bundle / "data" / "vc001a.odr", project.bundle / "data" / "vg1j_63mr_1979064t160310.xml"
    times = binary.stat()
    binary.write_bytes(binary.read_bytes()[:100] + b"edit" + binary.read_bytes()[104:])
    os.utime(binary, ns=(times.st_atime_ns, times.st_mtime_ns))
    label.write_text(label.read_text().replace("<title>", "<title>My "))
    (project.bundle / "data" / "vg1j_63xr_1979064t160300.tab").unlink()
    (project.bundle / "browse" / "vg1j_63xr_1979064t160310.pdf").unlink()
    lines = [line for line in project.build().splitlines() if "changed by hand" in line]
    assert [(binary.name in line, label.name in line, "templates" in line) for line in lines] == [
        (True, False, False),
        (False, True, True),
    ]
    assert checksums(project.bundle) == content
    assert "changed by hand" not in project.build() and project.report["rebuilt"] == []


def test_a_file_that_is_lost_with_its_facts_is_made_again(tmp_path):
    project, table = Project(tmp_path, {"VC001A": redr_tape(2)}), "data/vg1j_63xr_1979064t160300.tab"
    project.build("--cores", 1)
    content = checksums(project.bundle)
    (project.bundle / table).unlink()
    (project.out / f"trial_report/.work/facts/{table}.json").unlink()
    project.build("--cores", 1)
    assert checksums(project.bundle) == content


def test_a_lost_set_aside_file_is_made_again_and_the_bundle_stays_whole(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape(2) + b"junk"})
    project.build("--cores", 1)
    before, (kept,) = modified(project.bundle), project.out.glob("trial_report/set_aside/*")
    kept.unlink()
    project.build("--cores", 1)
    assert kept.read_bytes() == b"junk" and modified(project.bundle) == before and project.report["bundle"]["complete"]


def test_a_desktops_litter_and_a_wrong_clock_do_not_block_a_rebuild(tmp_path):
    project = Project(tmp_path, TAPES)
    os.utime(project.raw / "VC001A", (4e9, 4e9))
    project.build()
    twins = [path.with_name(f"._{path.name}") for top in (project.out, project.raw) for path in top.rglob("*")]
    for path in twins:
        path.write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X        ".ljust(4096, b"\0"))
    write_files(project.raw, {"VC002A": redr_tape(60, later(10))})
    project.build(validate=True)
    assert project.report["rebuilt"] == ["data.vg1j_63mr_1979064t160310"]


def test_plain_snakemake_and_awkward_paths_give_the_same_bytes(tmp_path):
    project = Project(tmp_path / "plain", TAPES)
    project.build("--cores", 2)
    awkward = Project(tmp_path / 'it\'s "é" {x} <bundle> $(y): *', TAPES)
    for path in (*awkward.raw.iterdir(), awkward.raw):
        path.chmod(0o555)
    before = modified(awkward.raw)
    awkward.build("--cores", 1)
    assert checksums(awkward.bundle) == checksums(project.bundle) and modified(awkward.raw) == before

    words = ["-s", SNAKEFILE, "--configfile", "my.yaml", "--config", "raw=raw", "out=by hand"]
    done = run_module("snakemake", *words, cwd=awkward.folder)
    assert done.returncode == 0, done.stderr
    assert checksums(awkward.folder / "by hand" / "trial") == checksums(project.bundle)
    assert "VC002 31" in done.stdout and read_report(awkward.folder / "by hand" / "trial")["validation"]["errors"] == 0
    again = run_module("snakemake", *words, "-n", cwd=awkward.folder)
    assert "Nothing to be done" in again.stdout + again.stderr


def test_every_input_byte_is_accounted_for(tmp_path):
    copies = {
        "VC003A": TAPES["VC001A"] + b"tail",
        "VC001B": redr_tape(range(50, 60)),
        "VC001C": b"\xa5" * 99,
        "Thumbs.db": b"\0",
    }
    project = Project(tmp_path, TAPES | copies)
    project.build()
    tallies = ("archived_bytes", "duplicate_bytes", "set_aside_bytes", "unused_bytes")
    assert {each["path"]: tuple(each[name] for name in tallies) for each in project.report["inputs"]} == {
        "Thumbs.db": (0, 0, 0, 1),
        "VC001A": (60 * 1692, 0, 0, 0),
        "VC001B": (0, 10 * 1692, 0, 0),
        "VC001C": (0, 0, 99, 0),
        "VC002A": (59 * 1692, 0, 4, 0),
        "VC003A": (0, 60 * 1692, 4, 0),
    }
    kept = [
        (project.out / "trial_report" / part["file"]).read_bytes()
        for each in project.report["inputs"]
        for part in each["set_aside"]
    ]
    assert kept == [b"\xa5" * 99, b"junk", b"tail"]
    assert {each["path"]: each["md5"] for each in project.report["inputs"]} == checksums(project.raw)


def test_a_users_template_replaces_the_shipped_one(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape(2)}, templates="mine")
    browse = (TEMPLATES / "browse.xml").read_text().replace("{{ title }}", "Look: {{ title }}")
    write_files(tmp_path / "mine", {"bundle_readme.txt": "About {{ bundle.id }}\n", "browse.xml": browse})
    project.build()
    assert (project.bundle / "bundle_readme.txt").read_bytes() == b"About trial\r\n"
    assert "<title>Look: Browse" in (project.bundle / "browse" / "vg1j_63mr_1979064t160300.xml").read_text()
    write_files(tmp_path / "mine", {"bundle_readme.txt": "{{ nothing }}"})
    assert "bundle_readme.txt: the template cannot be used" in project.build(status=2)


def test_without_schemas_a_build_succeeds_and_says_what_did_not_run(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape(2)})
    output = run(*project.arguments(), env=os.environ | {"DSN2PDS_SCHEMAS": str(tmp_path / "none")})
    assert "some checks did not run" in output and "dsn2pds schemas fetch" in output


def test_pds4_tools_reads_every_table_of_the_demo(demo_bundle):
    labels = [
        path for path in demo_bundle.glob("*/*.xml") if path.parent.name != "document" and "Table_" in path.read_text()
    ]
    assert len(labels) == 16
    for label in labels:
        for table in read_with_pds4_tools(label).values():
            assert len(table.data) == table.meta_data["records"] > 0


def test_everything_in_the_demo_says_that_it_is_simulated(demo_bundle):
    assert [path.name for path in demo_bundle.rglob("*.xml") if "SIMULATED DATA" not in path.read_text()] == []
    for plot in demo_bundle.rglob("*.pdf"):
        assert "SIMULATED" in pdf_text(plot) and check_pdf(plot).verdict == "pass"
    repaired = pdf_text(demo_bundle / "browse" / "sim_63sr_1979064t160030.pdf")
    assert "records 569-570" in repaired and "Red marks" in repaired and "899,600 real" in repaired


def test_simulating_never_replaces_a_real_file(tmp_path):
    real = write_files(tmp_path, {"SM001A": b"the only copy"})
    assert "SM001A: exists, and is not a simulated file" in run("simulate", "demo", "--out", real, status=2)
    assert [path.read_bytes() for path in real.iterdir()] == [b"the only copy"]


def test_the_saturn_sample_builds(tmp_path):
    name = "voyager1_saturn"
    run("simulate", name, "--out", tmp_path / "raw")
    assert "Placeholders left" in run("build", name, "--raw", tmp_path / "raw", "--out", tmp_path / "out")
    assert len(list(tmp_path.glob("out/*/data/vg1s_63xr_1980318t0445?0.tab"))) == 2

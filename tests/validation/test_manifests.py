"""Checksum manifests, in the forms that other programs write."""

import hashlib
import subprocess

import pytest

from dsn2pds.errors import InputError
from validation.small_bundle import check, edit


def write_manifest(bundle, form):
    files = sorted(path for path in bundle.rglob("*") if path.is_file())
    lines = (form.format(md5=hashlib.md5(p.read_bytes()).hexdigest(), name=p.relative_to(bundle)) for p in files)
    (bundle.parent / "sums").write_bytes("".join(lines).encode())
    return bundle.parent / "sums"


def found(report):
    return {(finding.code, finding.file) for finding in report.findings}


@pytest.mark.parametrize("flags", [[], ["--binary"], ["--tag"]])
@pytest.mark.parametrize("start", [".", "small", "absolute"])
def test_a_manifest_from_md5sum_is_verified(bundle, tmp_path, start, flags):
    manifest, folder = tmp_path / "small.md5", bundle if start == "." else tmp_path
    command = ["find", bundle if start == "absolute" else start, "-type", "f", "-exec", "md5sum", *flags, "{}", "+"]
    manifest.write_bytes(subprocess.check_output(command, cwd=folder))
    assert found(check(bundle, checksums=manifest)) == set()
    edit(bundle / "data/tape.xml", "A simulated", "One simulated")
    edit(manifest, "readme.txt", "other.txt")
    assert found(check(bundle, checksums=manifest)) == {
        ("manifest.checksum_mismatch", "data/tape.xml"),
        ("manifest.missing_checksum", "readme.txt"),
        ("manifest.missing_file", "other.txt"),
    }


@pytest.mark.parametrize("target", [".", "data", "data/tape.xml"])
@pytest.mark.parametrize("form", ["{md5}\t{name}\r\n", "{md5}\t/{name}\r\n", "{md5}  renamed/{name}  \r\n"])
def test_the_manifest_of_a_bundle_serves_for_any_part_of_it(bundle, form, target):
    manifest = write_manifest(bundle, form)
    assert found(check(bundle / target, checksums=manifest)) == set()
    edit(bundle / "data/tape.xml", "A simulated", "One simulated")
    assert [code for code, _ in found(check(bundle / target, checksums=manifest))] == ["manifest.checksum_mismatch"]


def test_a_file_that_no_label_describes_need_not_be_listed(bundle):
    manifest = write_manifest(bundle, "{md5}  {name}\n").rename(bundle / "sums.md5")
    assert found(check(bundle, checksums=manifest)) == {("file.not_referenced_in_label", "sums.md5")}


def test_the_manifest_of_another_bundle_fails(bundle):
    assert check(bundle, checksums=write_manifest(bundle, "{md5}  {name}.old\n")).exit_code == 1


def test_a_manifest_that_is_none_is_refused(bundle):
    with pytest.raises(InputError, match=r"readme\.txt: line 1"):
        check(bundle, checksums=bundle / "readme.txt")

"""NASA's pds-deep-archive, which a node runs on an accepted bundle, must be able to use a delivery."""

import os
import shutil
import subprocess

import pytest

from dsn2pds.delivery.package import plan_delivery, write_delivery

PROGRAM = shutil.which(os.environ.get("DSN2PDS_DEEPARCHIVE") or "pds-deep-archive")


@pytest.mark.skipif(
    not PROGRAM, reason="needs pds-deep-archive (pds.deeparchive) on the PATH or in DSN2PDS_DEEPARCHIVE"
)
def test_deep_archive_finds_the_files_and_products_that_we_deliver(demo_bundle, schemas, tmp_path):
    delivery = plan_delivery(demo_bundle, tmp_path / "out", schemas=schemas)
    write_delivery(delivery)
    subprocess.run(["tar", "xzf", tmp_path / f"out/{delivery.name}.tar.gz"], cwd=tmp_path, check=True)
    [label] = (tmp_path / delivery.top).glob("bundle*.xml")
    options = ["--site", "PDS_RNG", "--bundle-base-url", "http://127.0.0.1/", "--disable-url-validation"]
    subprocess.run([os.path.abspath(PROGRAM), *options, label], cwd=tmp_path, check=True)  # noqa: PTH100

    def rows(pattern):
        [path] = tmp_path.glob(pattern)
        return [line.split() for line in path.read_text().splitlines()]

    assert {name.lstrip("/"): md5 for md5, name in rows("*_checksum_manifest_*.tab")} == delivery.files
    assert {row[-1] for row in rows("*_sip_*.tab")} == set(delivery.labels.values())
    assert len([*tmp_path.glob("*_aip_*.xml"), *tmp_path.glob("*_sip_*.xml")]) == 2

"""A file that its own format refuses is not described as something else."""

from records.test_file_ends import claiming, olr_records
from support import run


def test_inspect_gives_the_formats_reason(tmp_path):
    (tmp_path / "a.olr").write_bytes(claiming(olr_records(1)[0], 2 * 10**9))
    assert "claims 4,000,000,176 bytes" in run("inspect", tmp_path / "a.olr", status=2)

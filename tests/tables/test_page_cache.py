import os
from collections import deque

import pytest

from dsn2pds.tables import page_cache


@pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="the system takes no advice on its page cache")
def test_each_table_is_written_out_and_only_the_older_ones_are_then_freed(tmp_path, monkeypatch):
    advised = []
    monkeypatch.setattr(os, "posix_fadvise", lambda descriptor, *_: advised.append(os.pread(descriptor, 9, 0)))
    monkeypatch.setattr(page_cache, "_kept", deque())
    for name, megabytes in (("first", 100), ("tiny", 0), ("second", 100), ("third", 100), ("huge", 900)):
        (tmp_path / name).write_text(name)
        page_cache.keep_only_latest(tmp_path / name, megabytes << 20)
    assert advised == [b"first", b"second", b"third", b"first", b"huge", b"second", b"third"]


def test_a_table_that_has_gone_fails_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(page_cache, "_kept", deque())
    page_cache.keep_only_latest(tmp_path / "gone", 900 << 20)
    assert list(tmp_path.iterdir()) == []

import pytest

from releasing import Releases


@pytest.fixture
def release(tmp_path):
    return Releases(tmp_path)

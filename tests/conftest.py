import fcntl
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from support import run

# As the command does, before numpy is imported: idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
SEEDED = not os.environ.get("DSN2PDS_EXPLORE")
settings.register_profile(
    "ours", derandomize=SEEDED, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ours")
if SEEDED:
    # Hypothesis also draws constants from whichever of our modules are imported, which depends on the tests run before.
    providers.is_local_module_file = lambda path: False

OUTSIDE = Path(os.environ.get("DSN2PDS_OUTSIDE") or Path(__file__).parents[2] / "shared" / "outside").resolve()


def pytest_collection_finish():
    """As the command does: the collector need not walk what has been imported, again and again."""
    gc.set_threshold(20_000)
    gc.freeze()


@pytest.fixture(scope="session")
def outside():
    """Other people's files: NASA's schemas, validation cases and two real records."""
    if not (OUTSIDE / "pds4").is_dir():
        pytest.skip("needs the folder of outside reference files; set DSN2PDS_OUTSIDE")
    return OUTSIDE


@pytest.fixture(scope="session")
def schemas(outside):
    return outside / "pds4"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("DSN2PDS_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped where no test may skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _no_user_settings(tmp_path_factory):
    """Builds use the outside schemas if they are at hand, and never a user's own."""
    found = OUTSIDE / "pds4"
    os.environ["DSN2PDS_SCHEMAS"] = str(found if found.is_dir() else tmp_path_factory.mktemp("no_schemas"))


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, _no_user_settings):
    """`made_once(name, make)` gives a folder that `make(folder)` has filled, once for all of a run's workers."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def folder_of(name, make):
        folder, finished = shared / f"once_{name}", shared / f"once_{name}.finished"
        with (shared / f"once_{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not finished.exists():
                folder.mkdir(exist_ok=True)
                make(folder)
                finished.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def demo_bundle(made_once):
    """The folder of the demo's bundle. Copy it before changing it."""
    return made_once("demo", lambda out: run("demo", "--out", out)) / "dsn2pds_demo"


@pytest.fixture
def release(tmp_path):
    """Builds one release after another from the same raw folder."""
    from releasing import Releases  # it imports numpy, which must come after the setting of its threads above

    return Releases(tmp_path)

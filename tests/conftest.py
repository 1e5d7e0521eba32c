import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

SEEDED = not os.environ.get("DSN2PDS_EXPLORE")
settings.register_profile(
    "ours", derandomize=SEEDED, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ours")
if SEEDED:
    # Hypothesis also draws constants from whichever of our modules are imported, which depends on the tests run before.
    providers.is_local_module_file = lambda path: False

OUTSIDE = Path(os.environ.get("DSN2PDS_OUTSIDE") or Path(__file__).parents[2] / "shared" / "outside").resolve()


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
def demo_bundle(tmp_path_factory, _no_user_settings):
    """The folder of the demo's bundle. Copy it before changing it."""
    out = tmp_path_factory.mktemp("demo")
    subprocess.run([sys.executable, "-m", "dsn2pds", "demo", "--out", str(out)], check=True)
    return out / "dsn2pds_demo"

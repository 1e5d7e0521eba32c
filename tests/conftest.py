import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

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

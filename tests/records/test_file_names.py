"""The plain name of a raw file, and the patterns that fit it."""

import pytest

from dsn2pds.records.source import matches, plain_name


@pytest.mark.parametrize(
    "name", ["VC139A", "vc139a.odr", "VC139A.ODR;1", "VC139A.;1", "VC139A;12", "VC139A.ODR.GZ;1", "VC139A.ODR;1.gz"]
)
def test_what_copying_adds_to_a_name_is_dropped(name):
    assert plain_name(f"cd/{name}") == "VC139A"


def test_a_semicolon_within_a_name_is_no_version():
    assert plain_name("a;1b.odr") == "A;1B"


@pytest.mark.parametrize(("pattern", "fits"), [("*.odr", True), ("vc139a", True), ("*;1", True), ("*.dat", False)])
def test_a_pattern_fits_with_or_without_the_version(pattern, fits):
    assert matches("cd/VC139A.ODR;1", [pattern]) == fits

"""The older calibration commands, and what is said of a file of commands."""

import pytest

from dsn2pds.formats.identity import identify
from volume_files import ION, TRO

AFTER = "ADJUST(ALL)BY CONST(0.0150)MODEL(DRY NUPART)AFTER(99/01/01,00:00)DSN(43).\n"
BEFORE = AFTER.replace("AFTER", "BEFORE")
PLASMA = "ADJUST(DOPRNG)BY NRMPOW(1.25,-0.25)MODEL(DRVID)FROM(99/03/07,00:00)TO(99/03/07,23:00)DSN(C40)SCID(94).\n"


def identified(text):
    return identify("a", text.encode(), text.encode)


@pytest.mark.parametrize(
    ("text", "when"),
    [
        (AFTER, " from 1999-01-01T00:00:00.000Z onward"),
        (BEFORE, " up to 1999-01-01T00:00:00.000Z"),
        (AFTER + BEFORE, ", with no first or last time"),
        (AFTER.replace("DSN", "BEFORE(99/02/01)DSN"), " from 1999-01-01T00:00:00.000Z to 1999-02-01T00:00:00.000Z"),
    ],
)
def test_before_and_after_are_time_limits(text, when):
    calibration = identified(text).calibration
    assert (calibration.medium, calibration.notes, calibration.time_text) == ("tro", [], when)


def test_a_plasma_calibration_is_named_but_not_a_document_that_quotes_one():
    assert "plasma calibration" in identified(PLASMA * 2).title
    assert identified("The specification has an example. " * 10 + PLASMA) is None


def test_plasma_commands_do_not_cost_a_file_its_ionosphere():
    calibration = identified(ION + PLASMA * 3).calibration
    assert calibration.medium == "ion" and "3 commands could not be read" in calibration.notes[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TRO + AFTER, "are the seasonal model for Goldstone (DSCC 10);"),
        (AFTER, "That model is not in this file; PDS keeps it in the collection urn:nasa:pds:jpl.dsn.mmm:tro."),
        (AFTER.replace("0.0150", "2.0521"), "which are whole delays"),
    ],
)
def test_a_troposphere_file_is_said_to_hold_what_it_does(text, said):
    assert said in identified(text).calibration.statement


def test_the_constants_of_cassinis_troposphere_are_no_seasonal_model(outside):
    calibration = identified((outside / "real_files/cassini_2005/s15dimd2005_274_2005_294.tro").read_text()).calibration
    assert (calibration.series, calibration.seasonal_sites) == (["CONST", "NRMPOW"], [])
    assert "only corrections" in calibration.statement

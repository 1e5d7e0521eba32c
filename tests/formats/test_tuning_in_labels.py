"""The formulas by which the labels of RSR and OLR products give the sky frequency, followed word for word."""

import re

import numpy as np
import pytest

import dsn2pds
from dsn2pds.formats import all_formats
from dsn2pds.formats.rsr.tables import _EVERETT
from dsn2pds.survey.opening import open_raw
from olr_packing import olr_records
from support import SAMPLES


def described(name, path):
    (table,) = all_formats()[name].binary_tables(open_raw(path, {}).contents)
    return table


def evaluated(formula, **values):
    """A formula as the labels write it, in which a blank between two terms is a product."""
    return eval(re.sub(r"(?<=[\w)]) (?=[\w(])", " * ", formula), {"__builtins__": {}}, values)


def test_the_olr_formula_gives_the_mean_that_the_reference_files_have(tmp_path):
    (tmp_path / "a.olr").write_bytes(olr_records(1)[0])
    table = described("olr", tmp_path / "a.olr")
    formula = re.search(r"recorded as 0 Hz is (.*), for t since time_tag_second_of_day\.", table.description)[1]
    header = {name: column[0] for name, column in dsn2pds.read(tmp_path / "a.olr").header.items()}
    # Each coefficient's description opens with the name that the formula has for it.
    values = header | {
        match[1]: header[name]
        for name, field in table.layout.fields.items()
        if (match := re.match(r"(c\d), the coefficient", field.description))
    }
    start, middle, end = (evaluated(formula, t=t, **values) for t in (0, 0.5, 1))
    assert (start + 4 * middle + end) / 6 == pytest.approx(8400001234.374023, abs=1e-5, rel=0)


def test_the_rsr_formula_gives_the_rf_points_of_a_real_record():
    path = SAMPLES / "5336021a_first704.rsr"
    table = described("rsr", path)
    oscillators = re.search(r"is \((.*)\) MHz less the sub-channel's frequency polynomial", table.description)[1]
    header = {name: column[0] for name, column in dsn2pds.read(path).header.items()}
    terms = {
        int(match[1]): header[name]
        for name, field in table.layout.fields.items()
        if (match := re.match(r"Coefficient of u\*\*(\d) in the sub-channel's frequency polynomial", field.description))
    }
    for point, u in enumerate((0, 0.5, 1), 1):
        predicted = evaluated(oscillators, **header) * 1e6 - sum(value * u**power for power, value in terms.items())
        assert predicted == pytest.approx(header[f"rf_point_{point}"], abs=1e-5, rel=0)


def test_the_everett_formula_gives_a_quintic_between_its_rows():
    """Everett's formula with fourth differences is exact for a polynomial of the fifth degree."""
    prediction, ev2, ev4 = re.search(
        r"prediction is (.*), where ev2\(x\) = (.*) and ev4\(x\) = (.*)\.", _EVERETT
    ).groups()
    quintic = np.polynomial.Polynomial([7, -3, 2, 0.5, -0.25, 0.125])
    at_rows = quintic(np.arange(-2, 4))
    (d20, d21), (d40, d41) = np.diff(at_rows, 2)[1:3], np.diff(at_rows, 4)
    values = {"f0": at_rows[2], "f1": at_rows[3], "d20": d20, "d21": d21, "d40": d40, "d41": d41}
    values |= {"ev2": lambda x: evaluated(ev2, x=x), "ev4": lambda x: evaluated(ev4, x=x)}
    assert evaluated(prediction, p=0.3, **values) == pytest.approx(quintic(0.3), abs=1e-12)

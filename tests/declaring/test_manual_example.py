"""The example in docs/declared-tapes.md."""

import re

import yaml

import dsn2pds
from binary_labels import Draft
from dsn2pds.resources import ROOT


def test_the_draft_is_as_the_manual_shows_it(tmp_path):
    page, folder = (ROOT / "docs" / "declared-tapes.md").read_text(), ROOT / "docs" / "examples" / "odr"
    rows, settings = (re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("csv", "yaml"))
    draft = Draft(tmp_path, folder / "T1.LBL")
    assert set(rows.splitlines()) <= set(draft.path.with_suffix(".csv").read_text().splitlines())
    added = {"band": "x", "polarization": "r", "tuning": "176 * poca_frequency + 1100 MHz"}
    confirmed = draft.settings | {
        "title": "ODR",
        "fields": "odr.csv",
        "receivers": [draft.settings["receivers"][0] | added],
    }
    assert yaml.safe_load(settings) == confirmed

    draft.path.write_text(settings.replace("odr.csv", "own.csv"))
    tape = dsn2pds.read(folder / "T1.ODR", declaration=draft.path)
    assert (str(tape.header["time"][0])[:23], tape.sky_frequency()[0]) == ("1979-03-05T16:00:00.000", 8_404_000_000)

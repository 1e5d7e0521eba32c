"""The report's chart of a tape's clock. The tapes are simulated."""

import re
from dataclasses import asdict

from dsn2pds.report.charts import LEFT, WIDTH
from dsn2pds.report.clock_chart import clock_charts
from restoring import doubtful, redr_with_tags, replaced, restored
from rsc116_records import rsc116_tape
from support import redr_tape


def chart_of(recording):
    product = {
        "id": "p",
        "tape": recording.tape,
        "records": recording.contents.records,
        "record_seconds": recording.observation.record_ns / 1e9,
        "replacement_records": len(replaced(recording)),
        "doubtful_records": len(doubtful(recording)),
        "doubts": [
            {"first": each.first, "last": each.first + each.count - 1, "reason": each.reason}
            for each in recording.contents.doubts
        ],
        "clock": asdict(recording.clock),
    }
    replacements = [{"product": "p", "records": replaced(recording)}] if recording.replacements else []
    (chart,) = clock_charts({"products": [product], "replacements": replacements})
    return chart


def number_at(x, records):
    return round((x - LEFT) / WIDTH * records) + 1


def test_a_sound_tape_has_no_chart_even_in_parts(tmp_path):
    assert restored(tmp_path, {"T1A": redr_tape(9), "T1B": redr_tape(range(9, 20))})[0].clock is None


def test_a_gap_is_a_step_that_stays_and_a_fault_is_one_that_does_not(tmp_path):
    first = redr_with_tags(range(48), lambda slot: -180_000 * (10 <= slot < 20))
    chart = chart_of(restored(tmp_path, {"T1A": first, "T1B": redr_tape(range(50, 100))})[0])
    (panel,) = chart.panels
    level_at = dict(panel.ticks)

    def lines(path):
        found = re.findall(r"M([\d.]+) ([\d.]+)h", path)
        return [(number_at(float(x), 100), level_at[float(y)]) for x, y in found]

    assert lines(panel.sound) == [(1, "0"), (21, "0"), (51, "+2 (0.04 s)")]
    assert lines(panel.doubtful) == [(11, "-1 h")]
    assert [text for _, text in panel.ticks] == ["+2 (0.04 s)", "0", "-1 h"]
    assert [(mark.kind, number_at(mark.x, 100)) for mark in chart.marks] == [("doubt", 11), ("filled", 49)]
    assert [(number_at(x, 100), name) for x, name in chart.edges] == [(1, "T1A"), (51, "T1B")]


def test_a_counter_has_a_panel_of_its_own_and_pauses_and_unfilled_gaps_are_marked(tmp_path):
    tape = rsc116_tape([*range(5), *range(7, 20)]) + rsc116_tape(range(20, 41), minute=46)
    chart = chart_of(restored(tmp_path, tape, restore={"fill_gaps": False})[0])
    assert {panel.title: panel.ticks[0][1] for panel in chart.panels} == {
        "Time tags": "+602 (1.003 min)",
        "Counter": "+2",
    }
    assert [mark.text for mark in chart.marks] == ["2 records missing before 6", "A pause of 60 s before record 19"]


def test_a_clock_that_is_never_right_makes_a_chart_of_bounded_size(tmp_path):
    recording, _ = restored(tmp_path, redr_with_tags(range(1500), lambda slot: -7 * slot * (slot > 30)))
    assert len(recording.clock.tags) <= 500 and recording.clock.tags[0].last == 31

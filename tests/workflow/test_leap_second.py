"""A leap second, from the config to a label."""

from support import Project, label_texts, redr_tape


def test_a_span_may_begin_and_end_within_a_leap_second(tmp_path, schemas):
    span = {"start": "1979-12-31T23:59:60.25", "stop": "1979-12-31T23:59:60.75"}
    entry = {"id": "memo", "collection": "extras", "kind": "text", "title": "Memo", "description": "A memo."}
    project = Project(
        tmp_path,
        {"memo.txt": b"Simulated.\n", "VC001A": redr_tape(3)},
        ancillary_products=[entry | {"files": ["memo.txt"], "span": span}],
    )
    project.build(validate=True)
    label = project.bundle / "extras/memo.xml"
    assert [label_texts(label, f"{end}_date_time")[0][:22] for end in span] == list(span.values())

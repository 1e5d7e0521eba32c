import csv

from dsn2pds.validation import validate


def test_verdicts_and_faults_are_those_of_nasas_regression_suite(outside, schemas):
    folder = outside / "validate_cases"
    cases = list(csv.DictReader((folder / "cases.csv").read_text().splitlines()))
    disagreements = []
    for case in cases:
        skips = {"skip_content": "content" in case["flags"], "skip_context": "context" in case["flags"]}
        report = validate(folder / case["target"], schemas=schemas, cores=1, **skips)
        ours = {f"error.{finding.code}" for finding in report.findings if finding.severity == "error"}
        # NASA adds bad_field_read when a fault in a record stops its reader.
        if ours != set(case["nasa_error_codes"].split()) - {"error.table.bad_field_read"}:
            disagreements.append((case["target"], ours))
        assert (report.exit_code == 1) == (case["verdict"] == "fail"), case["target"]
    assert len(cases) >= 65
    assert disagreements == []

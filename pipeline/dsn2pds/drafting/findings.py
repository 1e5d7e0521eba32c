"""What `init` tells of the folder that it surveyed."""

from collections import Counter

from dsn2pds import times
from dsn2pds.context.model import Context
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.pds4 import provenance
from dsn2pds.report.summary import section
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey
from dsn2pds.survey.recordings import find_gaps
from dsn2pds.wording import counted, listed

_MOST_LINES = 20
_MEDIA = {"ion": "ionosphere", "tro": "troposphere", "wea": "weather"}


def findings(survey: Survey, calibrations: list[Calibration], labelled: int, context: Context) -> list[str]:
    recordings = survey.recordings
    gaps, overlaps = find_gaps(recordings)
    sections = {
        "Split tapes": [
            f"{each.tape}: {listed(part.name for part in each.parts)}" for each in recordings if each.parts[1:]
        ],
        "Damage": _damage(recordings),
        "Duplicates": [f"{copy.tape}: the same as {original.tape}" for copy, original in survey.duplicates],
        "Gaps": [f"{gap.seconds:.10g} s from {times.ordinal_text(gap.start)}, after {gap.after}" for gap in gaps],
        "Passed over": [
            f"{path}: {reason}" for path, reason in survey.passed_over.items() if path not in survey.pds3_labels
        ],
        "Warnings": [str(each) for each in survey.warnings + overlaps],
    }
    is_simulated = any(each.observation.simulated for each in recordings)
    failures = [failure.message for failure in survey.failures]
    return [
        *(f"{title}: {text}" for title, text in _overview(recordings, calibrations, labelled, context).items() if text),
        *(["Some or all of these files are simulated."] if is_simulated else []),
        *(line for title, items in sections.items() for line in section(title, items, _MOST_LINES)),
        *section("Cannot be archived, and so listed under `ignore`", failures),
    ]


def _overview(
    recordings: list[Recording], calibrations: list[Calibration], labelled: int, context: Context
) -> dict[str, str]:
    def tally(kinds: Counter[str]) -> str:
        return ", ".join(f"{title} ({counted(count, 'product')})" for title, count in kinds.items())

    spans = [(r.observation.start, r.observation.stop) for r in recordings] or [(c.start, c.stop) for c in calibrations]
    moments = [moment for span in spans for moment in span if moment]
    return {
        "Formats": tally(Counter(each.format.title for each in recordings)),
        "Calibrations": tally(Counter(_MEDIA[each.medium] for each in calibrations)),
        "PDS3 labels": f"for {counted(labelled, 'file')}" if labelled else "",
        "Spacecraft": listed(f"{each.name} (DSN number {each.number or 'not known'})" for each in context.spacecraft),
        "Mission": listed(each.name for each in context.investigations if each.type == "Mission"),
        "Target": listed(each.name for each in context.targets if not each.description),
        "Antennas": listed(each.name for each in context.antennas) or ("not in the records" if recordings else ""),
        "Time span": " to ".join(times.ordinal_text(end(moments)) for end in (min, max)) if moments else "not known",
    }


def _damage(recordings: list[Recording]) -> list[str]:
    damage = [
        f"{each.tape} record {provenance.replaced_records(each)}: replaced" for each in recordings if each.replacements
    ]
    for each in recordings:
        notes = [note.text for note in provenance.findings(each)]
        # A regrouped file's notes name its damage, and its wrapper is none.
        for stretch in [] if each.scanned else each.set_aside:
            name = each.parts[stretch.part].name
            if not any(note.startswith(f"{name}: ") and stretch.reason in note for note in notes):
                damage.append(f"{name}: {counted(stretch.nbytes, 'byte')} at {stretch.offset:,}: {stretch.reason}")
        damage += [f"{each.tape}: {note}" for note in notes]
    return damage

"""`dsn2pds init`: from a folder of unknown files to a config and a tape index."""

import datetime as dt
import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from dsn2pds import resources, times
from dsn2pds.config import catalog
from dsn2pds.config.context import Investigation, Spacecraft
from dsn2pds.config.index import Listing, index_text
from dsn2pds.config.model import PLACEHOLDER, Config, Restore
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.naming import product_id, safe_base
from dsn2pds.report.summary import section
from dsn2pds.restore.collect import collect, find_gaps
from dsn2pds.restore.holdings import Holdings
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.survey import Progress, RawFile, list_files, survey
from dsn2pds.wording import counted, listed, printable

_USUAL_PATTERN = Config.model_fields["product_id"].default
_MOST_LINES = 20


def initialise(raw: Path, out: Path, bundle_id: str | None, force: bool, cores: int, progress: Progress) -> str:
    """Returns what to tell the user."""
    index_path = out.with_name(f"{out.stem}_tapes.csv")
    if out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{out}: --out names the config to write, and ends in .yaml")
    for path in (out, index_path):
        if path.exists() and not force:
            raise InputError(f"{path}: exists. Pass --force to replace it, or choose another name.")
    if bundle_id is not None and not re.fullmatch("[a-z0-9][a-z0-9_]{0,99}", bundle_id := bundle_id.lower()):
        raise InputError(f"--bundle-id {bundle_id!r}: use only a-z, 0-9 and _")
    holdings, restore = _collect(survey(list_files(raw), {}, cores, progress))
    if not holdings.recordings:
        failures = "".join(f"{failure.message}\n" for failure in holdings.failures)
        raise InputError(f"{failures}{raw}: holds no raw file that can be archived")

    listings = [
        Listing(each.tape, each.observation.start, each.contents.records, _note(each)) for each in holdings.recordings
    ]
    listings = list({(each.tape, each.start and each.start // times.SECOND): each for each in listings}.values())
    write_file(index_path, index_text(listings).encode(), out.parent)
    values = _config_values(holdings, raw, bundle_id) | {"index": index_path.name, "restore": restore}
    write_file(out, _config_text(values).encode(), out.parent)

    needed = [
        f"{all_formats()[name].title} records do not tell their {listed(next(iter(tapes.values())))}. "
        f"Fill these in under formats.{name} before you build."
        for name, tapes in holdings.open_settings.items()
    ]
    wrote = f"Wrote {out} and {index_path}. Text marked {PLACEHOLDER} is a placeholder; a draft builds with it."
    return "\n".join([*_findings(holdings, values), wrote, *needed])


def _collect(surveyed: list[RawFile]) -> tuple[Holdings, Restore]:
    """Names that look like parts of a tape may be separate tapes, which shows when none of them will merge."""
    merged = collect(surveyed, Restore(), None, set())
    if any(failure.paths[1:] for failure in merged.failures) and not any(each.parts[1:] for each in merged.recordings):
        apart = collect(surveyed, Restore(merge_parts=False), None, set())
        if not find_gaps(apart.recordings)[1] and len(apart.failures) < len(merged.failures):
            return apart, Restore(merge_parts=False)
    return merged, Restore()


def _note(recording: Recording) -> str:
    parts = f"from {listed(part.name for part in recording.parts)}" if recording.parts[1:] else ""
    replaced = f"replacement records {provenance.replaced_records(recording)}" if recording.replacements else ""
    return "; ".join(filter(None, [recording.format.title, parts, replaced]))


def _config_values(holdings: Holdings, raw: Path, bundle_id: str | None) -> dict[str, Any]:
    seen = [each.observation for each in holdings.recordings]
    spacecraft: dict[int, Spacecraft] = {}
    investigations: dict[str, Investigation] = {}
    for number, moment in sorted({each.spacecraft: each.start or each.created for each in seen}.items()):
        mission = catalog.find_mission(number, moment)
        unknown = Spacecraft(number=number, code=f"s{number % 1000}", name=f"Spacecraft {number} ({PLACEHOLDER})")
        spacecraft[number] = mission.spacecraft if mission else unknown
        investigation = mission.investigation if mission else catalog.catalog().unknown_investigation
        investigations.setdefault(investigation.lid, investigation.model_copy(deep=True)).spacecraft.append(number)
    antennas = {
        (antenna.number, antenna.name): antenna
        for each in seen
        for antenna in (catalog.find_antenna(None, number, each.start) for number in each.antennas)
    }
    names = listed(each.name for each in spacecraft.values())
    ids = Counter(
        product_id(_USUAL_PATTERN, spacecraft[each.observation.spacecraft].code, each) for each in holdings.recordings
    )
    clash = max(ids.values()) > 1 and not holdings.open_settings
    short_name = safe_base(re.sub(rf"\({PLACEHOLDER}\)|^The | Spacecraft$", "", next(iter(spacecraft.values())).name))
    return {
        "id": bundle_id or f"{'dsn' if len(spacecraft) > 1 else short_name}_rss_raw",
        "title": f"{names if len(names) < 150 else 'DSN'} radio science raw data",
        "today": dt.date.today().isoformat(),
        "product_id": "{tape}_{band}" if clash else _USUAL_PATTERN,
        "spacecraft": list(spacecraft.values()),
        "investigations": list(investigations.values()),
        "antennas": [antennas[key] for key in sorted(antennas)],
        "formats": {
            name: all_formats()[name].settings.model_fields
            for name in sorted({r.format_name for r in holdings.recordings})
        },
        "ignore": [
            printable(Path(path).relative_to(raw).as_posix()) for each in holdings.failures for path in each.paths
        ],
        "schema": resources.CONFIGS / "config.schema.json",
    }


def _config_text(values: dict[str, Any]) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    # A JSON string is a YAML string too, whatever it holds.
    environment.filters["quoted"] = lambda value: json.dumps(value, ensure_ascii=False)
    return environment.from_string((resources.TEMPLATES / "new_config.yaml").read_text("utf-8")).render(values)


def _findings(holdings: Holdings, values: dict[str, Any]) -> list[str]:
    recordings = holdings.recordings
    formats = Counter(each.format.title for each in recordings)
    moments = [moment for each in recordings for moment in (each.observation.start, each.observation.stop) if moment]
    gaps, overlaps = find_gaps(recordings)
    damage = [
        f"{each.tape} record {provenance.replaced_records(each)}: replaced" for each in recordings if each.replacements
    ]
    damage += [
        f"{each.parts[e.part].name}: {counted(e.nbytes, 'byte')} at {e.offset:,}: {e.reason}"
        for each in recordings
        for e in each.set_aside
    ]
    damage += [f"{each.tape}: {note}" for each in recordings for note in provenance.findings(each)]
    sections = {
        "Split tapes": [
            f"{each.tape}: {listed(part.name for part in each.parts)}" for each in recordings if each.parts[1:]
        ],
        "Damage": damage,
        "Duplicates": [f"{copy.tape}: the same as {original.tape}" for copy, original in holdings.duplicates],
        "Gaps": [f"{gap.seconds:.10g} s from {times.ordinal_text(gap.start)}, after {gap.after}" for gap in gaps],
        "Passed over": [f"{path}: {reason}" for path, reason in holdings.passed_over.items()],
        "Warnings": holdings.warnings + overlaps,
    }
    return [
        "Formats: " + ", ".join(f"{title} ({counted(count, 'product')})" for title, count in formats.items()),
        f"Spacecraft: {listed(f'{each.name} (DSN number {each.number})' for each in values['spacecraft'])}",
        f"Antennas: {listed(each.name for each in values['antennas']) or 'not in the records'}",
        f"Time span: {' to '.join(times.ordinal_text(end(moments)) for end in (min, max)) if moments else 'not known'}",
        *(["Some or all of these files are simulated."] * any(each.observation.simulated for each in recordings)),
        *(line for title, items in sections.items() for line in section(title, items, _MOST_LINES)),
        *section(
            "Cannot be archived, and so listed under `ignore`", [failure.message for failure in holdings.failures]
        ),
    ]

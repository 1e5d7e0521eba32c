"""`dsn2pds init`: from a folder of unknown files to a config and a tape index."""

import datetime as dt
import re
from pathlib import Path

from dsn2pds import times
from dsn2pds.config.index import Listing, index_text
from dsn2pds.config.model import PLACEHOLDER, Config, Restore
from dsn2pds.context.model import Context
from dsn2pds.drafting.config_text import ConfigDraft, Unarchived, draft_text
from dsn2pds.drafting.context import ContextFinder
from dsn2pds.drafting.findings import findings
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats
from dsn2pds.formats.undecoded_kinds import KNOWN_KINDS
from dsn2pds.notices import Kind, notices
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.naming import BY_TAPE_NAME, rivals_for_ids, safe_base
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.label_check import check_labels
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import Progress, RawFile, list_files, survey_files
from dsn2pds.survey.recordings import collect, find_gaps
from dsn2pds.wording import listed, printable

_USUAL_PATTERN: str = Config.model_fields["product_id"].default
_LONGEST_SHORT_NAME = 20
_MOST_EXAMPLES = 20


def initialise(raw: Path, out: Path, bundle_id: str | None, force: bool, cores: int, progress: Progress) -> str:
    """Returns what to tell the user."""
    index_path = _refuse_bad_arguments(raw, out, bundle_id, force)
    surveyed = survey_files(list_files(raw), {}, cores, progress)
    survey, restore = _collect(surveyed)
    credits = check_labels(surveyed, survey)
    found = [(file, file.identity.calibration) for file in surveyed if file.identity and file.identity.calibration]
    if not survey.recordings and not found:
        causes = [*(failure.message for failure in survey.failures), *map(str, survey.warnings[:_MOST_EXAMPLES])]
        raise InputError("\n".join([*causes, f"{raw}: holds no raw file that can be archived"]))
    for file, calibration in found:
        survey.passed_over.pop(file.path, None)
        survey.warnings += notices(Kind.CALIBRATION, calibration.notes, file.path)

    finder = ContextFinder()
    context = finder.find(survey.recordings, {file.path: calibration for file, calibration in found}, credits)
    survey.warnings[:0] = notices(Kind.CONFIG, finder.notes)
    names = listed(each.name for each in context.spacecraft)
    draft = ConfigDraft(
        bundle_id=bundle_id.lower() if bundle_id else f"{_short_name(context)}_rss_raw",
        title=f"{names if 0 < len(names) < 150 else 'DSN'} radio science raw data",
        today=dt.date.today(),
        tape_index=index_path.name if survey.recordings else None,
        product_id=_id_pattern(survey, context),
        context=context,
        restore=restore,
        formats=sorted({each.format_name for each in survey.recordings}),
        ignore=[_relative(path, raw) for each in survey.failures for path in each.paths],
        unarchived=_unarchived(surveyed, raw),
    )
    if survey.recordings:
        write_file(index_path, index_text(_listings(survey.recordings)).encode(), out.parent)
    write_file(out, draft_text(draft).encode(), out.parent)

    written = listed([out, *[index_path] * bool(survey.recordings)])
    needed = [
        f"{all_formats()[name].title} records do not tell their {listed(next(iter(tapes.values())))}. "
        f"Fill these in under formats.{name} before you build."
        for name, tapes in survey.open_settings.items()
    ]
    distinct = list({file.md5: calibration for file, calibration in found}.values())
    wrote = f"Wrote {written}. Text marked {PLACEHOLDER} is a placeholder; a draft builds with it."
    return "\n".join([*findings(survey, distinct, len(credits), context), wrote, *needed])


def _refuse_bad_arguments(raw: Path, out: Path, bundle_id: str | None, force: bool) -> Path:
    """Returns the path of the tape index."""
    if raw.exists() and not raw.is_dir():
        raise InputError(
            f"{raw}: is a file, but init takes a folder. Give the folder that holds it, {raw.absolute().parent}; "
            "`dsn2pds inspect` looks at one file."
        )
    if out.suffix.lower() not in (".yaml", ".yml") or out.is_dir():
        raise InputError(f"{out}: --out names the config to write, and ends in .yaml")
    index_path = out.with_name(f"{out.stem}_tapes.csv")
    for path in (out, index_path):
        if path.exists() and not force:
            raise InputError(f"{path}: exists. Pass --force to replace it, or choose another name.")
    if bundle_id is not None and not re.fullmatch("[a-z0-9][a-z0-9_]{0,99}", bundle_id.lower()):
        raise InputError(f"--bundle-id {bundle_id!r}: use only a-z, 0-9 and _")
    return index_path


def _collect(surveyed: list[RawFile]) -> tuple[Survey, Restore]:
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


def _listings(recordings: list[Recording]) -> list[Listing]:
    listings = (Listing(each.tape, each.observation.start, each.contents.records, _note(each)) for each in recordings)
    return list({(each.tape, each.start and each.start // times.SECOND): each for each in listings}.values())


def _short_name(context: Context) -> str:
    if len(context.spacecraft) != 1:
        return "dsn"
    spacecraft = context.spacecraft[0]
    name = safe_base(re.sub(rf"\({PLACEHOLDER}\)|^The | Spacecraft$", "", spacecraft.name))
    return name if 0 < len(name) <= _LONGEST_SHORT_NAME else spacecraft.code


def _id_pattern(survey: Survey, context: Context) -> str:
    """Another than the usual one where that would give two products one id."""
    codes = {each.number: each.code for each in context.spacecraft}
    clash = rivals_for_ids(_USUAL_PATTERN, codes, survey.recordings) and not survey.open_settings
    return BY_TAPE_NAME if clash else _USUAL_PATTERN


def _unarchived(surveyed: list[RawFile], raw: Path) -> list[Unarchived]:
    named = [(file, name) for file in surveyed if (name := file.identity and file.identity.known_kind)]
    entries = []
    for number, (file, name) in enumerate(named[:_MOST_EXAMPLES], 1):
        known = KNOWN_KINDS[name]
        title = known.title.partition(" ")[2]
        entries.append(Unarchived(f"{name}_{number}", _relative(file.path, raw), title, known.kind, known.collection))
    return entries


def _relative(path: str, raw: Path) -> str:
    return printable(Path(path).relative_to(raw).as_posix())

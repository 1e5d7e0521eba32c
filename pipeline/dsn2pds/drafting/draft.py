"""`dsn2pds init`: from a folder of unknown files to a config and a tape index."""

import datetime as dt
import re
from pathlib import Path

from dsn2pds.config.index import index_text
from dsn2pds.config.model import PLACEHOLDER, Config
from dsn2pds.context.model import Context
from dsn2pds.drafting.config_text import ConfigDraft, Unarchived, draft_text
from dsn2pds.drafting.context import ContextFinder
from dsn2pds.drafting.findings import findings
from dsn2pds.drafting.first_look import FirstLook
from dsn2pds.drafting.index_rows import rows_for
from dsn2pds.drafting.request import InitRequest
from dsn2pds.drafting.table_entries import draft_table_entries
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats, including
from dsn2pds.formats.undecoded_kinds import KNOWN_KINDS
from dsn2pds.notices import Kind, notices
from dsn2pds.plan.naming import BY_TAPE_NAME, rivals_for_ids, safe_base
from dsn2pds.report.summary import section
from dsn2pds.survey.model import Survey
from dsn2pds.wording import counted, listed

_USUAL_PATTERN: str = Config.model_fields["product_id"].default
_LONGEST_SHORT_NAME = 20
_MOST_EXAMPLES = 20


def initialise(request: InitRequest) -> str:
    """Returns what to tell the user."""
    index_path = request.out.with_name(f"{request.out.stem}_tapes.csv")
    for path in (request.out, index_path):
        if path.exists() and not request.force:
            raise InputError(f"{path}: exists. Pass --update to add to it, --force to replace it, or another name.")
    with including(request.declarations):
        return _write_draft(request, index_path)


def _write_draft(request: InitRequest, index_path: Path) -> str:
    raw, out, ancillary = request.raw, request.out, request.ancillary
    look = FirstLook(raw, request.files_in(raw))
    survey = look.survey
    if not survey.recordings and not look.calibrations:
        causes = [*(failure.message for failure in survey.failures), *map(str, survey.warnings[:_MOST_EXAMPLES])]
        raise InputError("\n".join([*causes, f"{raw}: holds no raw file that can be archived"]))
    if ancillary:
        tables = draft_table_entries(request.files_in(ancillary), ancillary)
    else:
        tables = draft_table_entries([file for file in look.files if file.path in survey.passed_over], raw)
    for path in tables.paths if ancillary else ():
        survey.passed_over.pop(path, None)

    finder = ContextFinder()
    context = finder.find(survey.recordings, look.calibrations, look.credits)
    survey.warnings[:0] = notices(Kind.CONFIG, finder.notes)
    names = listed(each.name for each in context.spacecraft)
    draft = ConfigDraft(
        bundle_id=request.bundle_id or f"{_short_name(context)}_rss_raw",
        title=f"{names if 0 < len(names) < 150 else 'DSN'} radio science raw data",
        today=dt.date.today(),
        tape_index=index_path.name if survey.recordings else None,
        product_id=_id_pattern(survey, context),
        context=context,
        restore=look.restore,
        formats=sorted({each.format_name for each in survey.recordings} | request.declaration_files.keys()),
        declarations=request.declaration_files,
        wrong_years=look.wrong_years,
        ignore=[look.relative(path) for each in survey.failures for path in each.paths],
        unarchived=_unarchived(look),
        tables=tables.text if ancillary else "",
        tables_to_offer="" if ancillary or not tables.paths else tables.text,
    )
    written = [out]
    if survey.recordings:
        write_file(index_path, index_text(rows_for(survey.recordings, look)).encode(), out.parent)
        written.append(index_path)
    write_file(out, draft_text(draft).encode(), out.parent)

    distinct = {file.md5: look.calibrations[file.path] for file in look.files if file.path in look.calibrations}
    lines = findings(survey, list(distinct.values()), len(look.credits), context)
    lines += section("Supplied tables, as read", tables.notes if ancillary else [])
    if draft.tables_to_offer:
        count = counted(len(tables.paths), "table")
        lines.append(f"The raw folder holds {count}, which only an entry archives. Those drafted are commented out.")
    lines.append(f"Wrote {listed(written)}. Text marked {PLACEHOLDER} is a placeholder; a draft builds with it.")
    return "\n".join([*lines, *settings_to_fill_in(look)])


def settings_to_fill_in(look: FirstLook) -> list[str]:
    lines = []
    for name, tapes in look.survey.open_settings.items():
        title = all_formats()[name].title
        if paths := look.wrong_years.get(name):
            lines.append(
                f"No {title} record of {listed(paths[:_MOST_EXAMPLES])} has a possible time. If the year is wrong, "
                f"fill in `year` under formats.{name}.overrides before you build; if not, `ignore` the file."
            )
        else:
            lines.append(
                f"{title} records do not tell their {listed(next(iter(tapes.values())))}. Fill these in under "
                f"formats.{name} before you build."
            )
    return lines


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


def _unarchived(look: FirstLook) -> list[Unarchived]:
    named = [(file, name) for file in look.files if (name := file.identity and file.identity.known_kind)]
    entries = []
    for number, (file, name) in enumerate(named[:_MOST_EXAMPLES], 1):
        known = KNOWN_KINDS[name]
        title = known.title.partition(" ")[2]
        entries.append(Unarchived(f"{name}_{number}", look.relative(file.path), title, known.kind, known.collection))
    return entries

"""`dsn2pds init`: from a folder of unknown files to a config and an index.

`first_look` sorts out the folder, `context` looks up its spacecraft and targets, and `config_text` and `index_rows`
write the two files. `trial` then plans a build of them, so that the user hears at once of whatever would stop it.
"""

import datetime as dt
import functools
import re
from pathlib import Path

from dsn2pds.config.index import index_text
from dsn2pds.config.model import PLACEHOLDER, Config
from dsn2pds.config.supplied_names import safe_base
from dsn2pds.context.catalog import name_for_titles
from dsn2pds.context.model import Context
from dsn2pds.drafting.config_text import ConfigDraft, Unarchived, draft_text
from dsn2pds.drafting.context import ContextFinder
from dsn2pds.drafting.findings import findings
from dsn2pds.drafting.first_look import FirstLook, look_at_new_folder, needed_settings
from dsn2pds.drafting.index_rows import rows_for
from dsn2pds.drafting.request import InitRequest
from dsn2pds.drafting.table_entries import TableEntries, draft_table_entries
from dsn2pds.drafting.trial import try_draft
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats, including
from dsn2pds.formats.undecoded_kinds import KNOWN_KINDS
from dsn2pds.plan.naming import BY_TAPE_NAME, rivals_for_ids
from dsn2pds.report.summary import section
from dsn2pds.survey.fates import Failure
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import counted, listed, printable, terminal_text

_USUAL_PATTERN: str = Config.model_fields["product_id"].default
_LONGEST_SHORT_NAME = 20
_LONGEST_NAMES_IN_TITLE = 150
_MOST_EXAMPLES = 20


def initialise(request: InitRequest) -> str:
    """Write a new config and its index, and return what to tell the user."""
    for path in (request.out, _index_path(request)):
        if path.exists() and not request.force:
            raise InputError(f"{path}: exists. Pass --update to add to it, --force to replace it, or another name.")
    with including(request.declarations):
        return terminal_text(_write_draft(request))


def settings_to_fill_in(look: FirstLook) -> list[str]:
    """Return a line for each format whose records lack something that only the archivist can give."""
    lines = []
    for name, settings_by_tape in look.survey.open_settings.items():
        title = all_formats()[name].title
        if paths := look.wrong_years.get(name):
            lines.append(
                f"No {title} record of {listed(paths[:_MOST_EXAMPLES])} has a possible time. If the year is wrong, "
                f"fill in `year` under formats.{name}.overrides before you build; if not, `ignore` the file."
            )
        else:
            settings = dict.fromkeys(setting for each in settings_by_tape.values() for setting in each)
            by_tape = ", or for each tape in a column of the index" if look.config.index_settings else ""
            lines.append(
                f"{title} records do not tell their {listed(settings)}. Fill these in before you build: under "
                f"formats.{name}{by_tape}."
            )
    return lines


def _index_path(request: InitRequest) -> Path:
    return request.out.with_name(f"{request.out.stem}_tapes.csv")


def _write_draft(request: InitRequest) -> list[str]:
    look = look_at_new_folder(request.raw, request.files_in(request.raw))
    survey = look.survey
    if not survey.recordings and not survey.calibrations:
        causes = [*(failure.message for failure in survey.failures), *map(str, survey.warnings[:_MOST_EXAMPLES])]
        raise InputError(*request.warnings, *causes, f"{request.raw}: holds no raw file that can be archived")
    supplied = request.files_in(request.ancillary) if request.ancillary else []
    tables = _table_entries(request, survey, supplied)
    finder = ContextFinder()
    context = finder.find(survey.recordings, survey.calibrations, survey)

    written = [request.out]
    if survey.recordings:
        rows = rows_for(survey.recordings, look, functools.partial(finder.names_in, context.targets))
        write_file(_index_path(request), index_text(rows).encode(), request.out.parent)
        written.append(_index_path(request))
    write_file(request.out, draft_text(_draft(request, look, context, tables)).encode(), request.out.parent)

    lines = findings(survey, context, request.warnings + finder.notes, tables.paths if request.ancillary else [])
    lines += section("Cannot be archived, and so listed under `ignore`", [each.message for each in _to_ignore(survey)])
    if request.ancillary:
        lines += section("Supplied tables, as read", tables.notes)
    elif tables.paths:
        count = counted(len(tables.paths), "table")
        lines.append(f"The raw folder holds {count}, which only an entry archives. Those drafted are commented out.")
    obstacles = settings_to_fill_in(look) or _refusals(request, [*survey.files, *supplied])
    builds = "" if obstacles else "; a draft builds with it"
    return [*lines, f"Wrote {listed(written)}. Text marked {PLACEHOLDER} is a placeholder{builds}.", *obstacles]


def _refusals(request: InitRequest, surveyed: list[SurveyedFile]) -> list[str]:
    return section("The draft will not build until this is mended", try_draft(request, surveyed))


def _table_entries(request: InitRequest, survey: Survey, supplied: list[SurveyedFile]) -> TableEntries:
    """Draft entries for the tables under --ancillary; or else for those among the raw files, only to be offered."""
    if request.ancillary:
        return draft_table_entries(supplied, request.ancillary)
    return draft_table_entries([file for file in survey.files if survey.fates[file.path].is_left_out], request.raw)


def _to_ignore(survey: Survey) -> list[Failure]:
    """Return the failures that the draft gets round by `ignore`.

    A damaged container is not among them, as to ignore it would be to lose the sound files in it.
    """
    containers = {file.path for file in survey.files if file.members}
    return [each for each in survey.failures if containers.isdisjoint(each.paths)]


def _draft(request: InitRequest, look: FirstLook, context: Context, tables: TableEntries) -> ConfigDraft:
    survey = look.survey
    names = listed(name_for_titles(each) for each in context.spacecraft)
    # A file goes to the first declaration that fits it, so those keep the order in which they were given.
    formats = dict.fromkeys([*request.declaration_files, *sorted(each.format_name for each in survey.recordings)])
    return ConfigDraft(
        bundle_id=request.bundle_id or f"{_short_name(context)}_rss_raw",
        title=f"{names if 0 < len(names) < _LONGEST_NAMES_IN_TITLE else 'DSN'} radio science raw data",
        today=dt.date.today(),
        tape_index=_index_path(request).name if survey.recordings else None,
        product_id=_id_pattern(survey, context),
        context=context,
        restore=look.config.restore,
        formats=list(formats),
        declarations=request.declaration_files,
        in_the_index=_settings_in_the_index(survey),
        wrong_years=look.wrong_years,
        ignore=[look.pattern_of_just(path) for each in _to_ignore(survey) for path in each.paths],
        unarchived=_unarchived(look),
        tables=tables.text if request.ancillary else "",
        tables_to_offer=tables.text if tables.paths and not request.ancillary else "",
    )


def _settings_in_the_index(survey: Survey) -> dict[str, list[str]]:
    """Return, by format, the settings that its records lack and that PDS3 labels have given for every tape."""
    given = {}
    for name in {each.format_name for each in survey.recordings}:
        still_open = {setting for each in survey.open_settings.get(name, {}).values() for setting in each}
        given[name] = [setting for setting in needed_settings(name) if setting not in still_open]
    return given


def _short_name(context: Context) -> str:
    """Return the start of a bundle id."""
    if len(context.spacecraft) != 1:
        return "dsn"
    spacecraft = context.spacecraft[0]
    name = safe_base(re.sub(rf"\({PLACEHOLDER}\)|^The | Spacecraft$", "", spacecraft.name))
    return name if 0 < len(name) <= _LONGEST_SHORT_NAME else spacecraft.code


def _id_pattern(survey: Survey, context: Context) -> str:
    """Return the usual pattern, unless that would give two products one id."""
    codes = {each.number: each.code for each in context.spacecraft}
    clash = rivals_for_ids(_USUAL_PATTERN, codes, survey.recordings) and not survey.open_settings
    return BY_TAPE_NAME if clash else _USUAL_PATTERN


def _unarchived(look: FirstLook) -> list[Unarchived]:
    """Return entries to offer for the files of kinds that are known but not decoded."""
    named = [(file, name) for file in look.survey.files if (name := file.identity and file.identity.known_kind)]
    entries = []
    for number, (file, name) in enumerate(named[:_MOST_EXAMPLES], 1):
        known = KNOWN_KINDS[name]
        path = printable(Path(file.path).relative_to(look.raw).as_posix())
        title = known.title.removeprefix("a ").removeprefix("an ")
        entries.append(Unarchived(f"{name}_{number}", path, title, known.kind, known.collection))
    return entries

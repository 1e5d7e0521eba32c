"""`dsn2pds init --update`: adding a raw folder's new files to a config and its index.

It only adds, and what it adds must not change what an existing product says. So the rows that are there stay as
they are, and a new target or spacecraft is kept from the products that were there before it (`context_update`).
"""

import codecs
import functools
from pathlib import Path

from dsn2pds.config import index, loading
from dsn2pds.config.model import Config
from dsn2pds.drafting.config_editor import ConfigEditor, Needed
from dsn2pds.drafting.context import ContextFinder
from dsn2pds.drafting.context_update import ContextUpdate, add_context
from dsn2pds.drafting.draft import settings_to_fill_in
from dsn2pds.drafting.first_look import FirstLook, look_again, needed_settings
from dsn2pds.drafting.index_rows import rows_for, with_rows
from dsn2pds.drafting.request import InitRequest
from dsn2pds.drafting.table_entries import draft_table_entries
from dsn2pds.drafting.trial import try_draft
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats, including
from dsn2pds.notices import Kind
from dsn2pds.plan.input_files import divide_files
from dsn2pds.report.summary import section
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.index_check import check_index, describe_missing
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.user_input.paths import beside
from dsn2pds.user_input.text import read_text
from dsn2pds.wording import terminal_text

_MOST_LINES = 50


def update(request: InitRequest) -> str:
    """Add what is new to the config and its index, and return what to tell the user."""
    if not request.out.is_file():
        raise InputError(f"{request.out}: no such config to update. Leave out --update to write a new one.")
    if request.force:
        raise InputError("--update keeps the config and --force replaces it; give only one of them")
    loaded = loading.load_config(request.out)
    if request.bundle_id not in (None, own := loaded.config.bundle.id):
        raise InputError(f"{request.out}: is for the bundle {own}, which --update keeps. Leave out --bundle-id.")
    new_formats = [each for each in request.declarations if each.name not in loaded.config.formats]
    with including([*loaded.declarations, *new_formats]):
        return terminal_text(_add_new_files(request, loaded))


def _add_new_files(request: InitRequest, loaded: loading.LoadedConfig) -> list[str]:
    config = loaded.config
    surveyed = request.files_in(request.raw)
    supplied = request.files_in(request.ancillary) if request.ancillary else []
    unclaimed = divide_files(surveyed, config, request.raw, request.raw).unclaimed
    look = look_again(request.raw, unclaimed, config, loaded.index or [])
    new = [each for each in look.survey.recordings if look.is_new(each)]

    editor = ConfigEditor(request.out, read_text(request.out, loading.MAX_NBYTES, lambda _: None))
    finder = ContextFinder()
    context = _add_context(editor, finder, look, new)
    added = context.added + _add_formats(editor, config, look, request.declaration_files)
    notes = list(dict.fromkeys([*loaded.warnings, *request.warnings, *finder.notes, *context.notes]))
    if request.ancillary:
        tables = draft_table_entries(supplied, request.ancillary, known=config.ancillary_products)
        if tables.paths:
            editor.extend(("ancillary_products",), tables.text)
        added += [f"table {Path(path).relative_to(request.ancillary)}" for path in tables.paths]
        notes += tables.notes

    rows = rows_for(new, look, functools.partial(finder.names_in, context.targets)) if config.tape_index else []
    if config.tape_index and rows:
        path = beside(request.out, config.tape_index)
        _save_as_it_was(path, with_rows(path, read_text(path, index.MAX_NBYTES, lambda _: None), rows))
    if added:
        _save_as_it_was(request.out, editor.text)

    lines = section(f"Added to {config.tape_index}", [each.tape for each in rows], _MOST_LINES)
    lines += section(f"Added to {request.out}", added, _MOST_LINES)
    lines = lines or [f"Nothing is new, so {request.out} is unchanged."]
    return lines + _what_remains(request, look, notes, [*surveyed, *look.survey.files, *supplied])


def _what_remains(request: InitRequest, look: FirstLook, notes: list[str], surveyed: list[SurveyedFile]) -> list[str]:
    """Return the lines on all that the archivist must still look at or mend."""
    survey = look.survey
    missing, of_index = check_index(list(look.index), survey)
    # The recordings that were not in the index have just been given their rows.
    warnings = [each for each in of_index if each.kind != Kind.UNLISTED] + survey.warnings
    lines = section("Listed, but not found", [describe_missing(row, survey) for row in missing], _MOST_LINES)
    lines += section("Warnings", [*notes, *map(str, warnings)], _MOST_LINES)
    if needed := settings_to_fill_in(look):
        refusals = [each.message for each in survey.failures]
    else:
        # The supplied products' folder need not be given to `init`, so their files may well be missing here.
        refusals = try_draft(request, surveyed, partial=True)
    return lines + section("Cannot be archived; mend or `ignore` these", refusals) + needed


def _add_context(editor: ConfigEditor, finder: ContextFinder, look: FirstLook, new: list[Recording]) -> ContextUpdate:
    """Only new files count, so that what the archivist took out of the config stays out."""
    given = look.config.context
    known = {each.number for each in given.spacecraft}
    calibrations = [each for each in look.survey.calibrations if set(each.calibration.spacecraft) - known]
    if not new and not calibrations:
        return ContextUpdate(given.targets)
    return add_context(editor, look, finder.find(new, calibrations, look.survey), new)


def _add_formats(editor: ConfigEditor, config: Config, look: FirstLook, declarations: dict[str, str]) -> list[str]:
    """Add the new declarations, and a place for each setting that new files need. Return what was added."""
    added = []
    for name in (name for name in declarations if name not in config.formats):
        editor.set(("formats", name, loading.DECLARATION), declarations[name])
        added.append(f"the format {name}")
    for name in sorted(look.survey.open_settings.keys() - config.formats.keys()):
        still_open = {key for keys in look.survey.open_settings[name].values() for key in keys}
        for key in (key for key in needed_settings(name) if key in still_open):
            editor.set(("formats", name, key), Needed(all_formats()[name].settings.model_fields[key].description))
            added.append(f"formats.{name}.{key}, to be filled in")
    for name, paths in look.wrong_years.items():
        patterns = [each["files"] for each in config.formats.get(name, {}).get("overrides", [])]
        for path in (path for path in paths if path not in patterns):
            editor.append(("formats", name, "overrides"), {"files": path, "year": Needed("")})
            added.append(f"the year of {path} under formats.{name}.overrides, to be filled in")
    return added


def _save_as_it_was(path: Path, text: str) -> None:
    """Write a file with the line endings, Unicode form and permissions that it had, through any link to it."""
    target = path.resolve()
    before = target.read_bytes()
    mode = target.stat().st_mode
    line_ending = "\r\n" if b"\r" in before else "\n"
    write_file(target, text.replace("\n", line_ending).encode(_encoding_like(before)), target.parent)
    target.chmod(mode)


def _encoding_like(data: bytes) -> str:
    """A code page becomes UTF-8, with the mark by which spreadsheets know it."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    is_utf8 = data.decode(errors="ignore").encode() == data
    return "utf-8" if is_utf8 and not data.startswith(codecs.BOM_UTF8) else "utf-8-sig"

"""`dsn2pds init --update`: adding a raw folder's new files to a config and its index."""

import codecs
from pathlib import Path

from dsn2pds.ancillary.finding import Wanted
from dsn2pds.config import index, loading
from dsn2pds.config.model import Config
from dsn2pds.drafting.config_editor import ConfigEditor, Needed
from dsn2pds.drafting.context import ContextFinder
from dsn2pds.drafting.context_update import add_context
from dsn2pds.drafting.draft import settings_to_fill_in
from dsn2pds.drafting.first_look import FirstLook, needed_settings
from dsn2pds.drafting.index_rows import rows_for, with_rows
from dsn2pds.drafting.request import InitRequest
from dsn2pds.drafting.table_entries import draft_table_entries
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats, including
from dsn2pds.report.summary import section
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.index_check import check_index, describe_missing, match_index
from dsn2pds.user_input.paths import beside
from dsn2pds.user_input.text import read_text

_MOST_LINES = 50


def update(request: InitRequest) -> str:
    """Only adds. Returns what to tell the user."""
    if not request.out.is_file():
        raise InputError(f"{request.out}: no such config to update. Leave out --update to write a new one.")
    if request.force:
        raise InputError("--update keeps the config and --force replaces it; give only one of them")
    loaded = loading.load_config(request.out)
    if request.bundle_id not in (None, own := loaded.config.bundle.id):
        raise InputError(f"{request.out}: is for the bundle {own}, which --update keeps. Leave out --bundle-id.")
    new_formats = [each for each in request.declarations if each.name not in loaded.config.formats]
    with including([*loaded.declarations, *new_formats]):
        return _add_new_files(request, loaded)


def _add_new_files(request: InitRequest, loaded: loading.LoadedConfig) -> str:
    raw, out, ancillary, config = request.raw, request.out, request.ancillary, loaded.config
    wanted, surveyed = Wanted(config.ancillary_products), request.files_in(raw)
    unclaimed = [file for file in surveyed if file.path not in wanted and file.file not in wanted]
    look = FirstLook(raw, unclaimed, config, loaded.index or [])
    new = match_index(loaded.index or [], look.survey).unlisted

    editor = ConfigEditor(out, read_text(out, loading.MAX_NBYTES, lambda _: None))
    added, notes = _add_context(editor, config, look, new)
    added += _add_formats(editor, config, look, request.declaration_files)
    if ancillary:
        tables = draft_table_entries(request.files_in(ancillary), ancillary, known=config.ancillary_products)
        if tables.paths:
            editor.extend(("ancillary_products",), tables.text)
        added += [f"table {Path(path).relative_to(ancillary)}" for path in tables.paths]
        notes += tables.notes

    rows = rows_for(new, look) if config.tape_index else []
    if config.tape_index and rows:
        path = beside(out, config.tape_index)
        _save_as_it_was(path, with_rows(path, read_text(path, index.MAX_NBYTES, lambda _: None), rows))
    if added:
        _save_as_it_was(out, editor.text)
    missing, surprises = check_index([*loaded.index, *rows], look.survey) if loaded.index is not None else ([], [])
    lines = section(f"Added to {config.tape_index}", [each.tape for each in rows], _MOST_LINES)
    lines += section(f"Added to {out}", added, _MOST_LINES)
    lines = lines or [f"Nothing is new, so {out} is unchanged."]
    lines += section("Listed, but not found", [describe_missing(each, look.survey) for each in missing], _MOST_LINES)
    lines += section("Warnings", [*notes, *map(str, surprises + look.survey.warnings)], _MOST_LINES)
    lines += section("Cannot be archived; mend or `ignore` these", [each.message for each in look.survey.failures])
    return "\n".join([*lines, *settings_to_fill_in(look)])


def _add_context(
    editor: ConfigEditor, config: Config, look: FirstLook, new: list[Recording]
) -> tuple[list[str], list[str]]:
    """Also gives the finder's notes. Only new files count, so that what the archivist took out stays out."""
    known = {each.number for each in config.context.spacecraft}
    calibrations = {path: each for path, each in look.calibrations.items() if set(each.spacecraft) - known}
    if not new and not calibrations:
        return [], []
    finder = ContextFinder()
    found = finder.find(new, calibrations, look.credits)
    return add_context(editor, config.context, found, new), finder.notes


def _add_formats(editor: ConfigEditor, config: Config, look: FirstLook, declarations: dict[str, str]) -> list[str]:
    added = []
    for name in sorted(declarations.keys() - config.formats.keys()):
        editor.set(("formats", name, loading.DECLARATION), declarations[name])
        added.append(f"the format {name}")
    for name in sorted(look.survey.open_settings.keys() - config.formats.keys()):
        for key in needed_settings(name):
            editor.set(("formats", name, key), Needed(all_formats()[name].settings.model_fields[key].description))
            added.append(f"formats.{name}.{key}, to be filled in")
    for name, paths in look.wrong_years.items():
        patterns = [each["files"] for each in config.formats.get(name, {}).get("overrides", [])]
        for path in (path for path in paths if path not in patterns):
            editor.append(("formats", name, "overrides"), {"files": path, "year": Needed("")})
            added.append(f"the year of {path} under formats.{name}.overrides, to be filled in")
    return added


def _save_as_it_was(path: Path, text: str) -> None:
    """With the line endings and Unicode form that it had. A code page becomes UTF-8, marked so for spreadsheets."""
    data, path = path.read_bytes(), path.resolve()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    is_plain_utf8 = not data.startswith(codecs.BOM_UTF8) and data.decode(errors="ignore").encode() == data
    encoding, mode = "utf-16" if is_utf16 else "utf-8" if is_plain_utf8 else "utf-8-sig", path.stat().st_mode
    write_file(path, text.replace("\n", "\r\n" if b"\r" in data else "\n").encode(encoding), path.parent)
    path.chmod(mode)

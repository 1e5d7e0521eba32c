"""The two files that declare a tape format. They are data: nothing in them is run."""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.formats.declared import model
from dsn2pds.formats.declared.cells import plain_word
from dsn2pds.formats.declared.field_table import read_rows
from dsn2pds.formats.declared.meaning import Interpreter, Meaning
from dsn2pds.formats.declared.record_layout import layout_of
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.paths import beside
from dsn2pds.user_input.problems import model_problems, refusal
from dsn2pds.user_input.text import Warn, read_text
from dsn2pds.user_input.yaml_source import Location

_MAX_NBYTES = 1 << 20


@dataclass(frozen=True)
class DeclarationText:
    """The files' text and not their paths, so that it goes whole to a worker or a node, and into a digest."""

    name: str
    settings: str
    field_table: str

    def meaning(self) -> Meaning:
        return _meaning(self, Path(f"{self.name}.yaml"), Path(f"{self.name}.csv"), _ignore)


def _ignore(warning: str) -> None:
    pass


def read_declaration(path: Path, name: str | None = None, warn: Warn = _ignore) -> DeclarationText:
    """Refuses a faulty one. The format is named for the file, unless `name` is given."""
    if path.suffix.lower() == ".csv":
        raise InputError(f"{path}: is a field table. Name the YAML file that has it under `fields`.")
    settings = read_text(path, _MAX_NBYTES, warn)
    form, lines = _form(path, settings)
    table_path = beside(path, form.fields)
    if not table_path.is_file():
        raise refusal(path, [(lines["fields",], f"fields: {table_path}: no such file")])
    declaration = DeclarationText(
        name or plain_word(path.stem) or "tape", settings, read_text(table_path, _MAX_NBYTES, warn)
    )
    _meaning(declaration, path, table_path, warn)
    return declaration


def _form(path: Path, text: str) -> tuple[model.Form, dict[Location, int]]:
    data, lines = yaml_source.parse(path, text)
    if problems := list(model_problems(model.Form, data, (), lines)):
        raise refusal(path, problems)
    return model.Form.model_validate(data), lines


def _meaning(declaration: DeclarationText, path: Path, table_path: Path, warn: Warn) -> Meaning:
    form, lines = _form(path, declaration.settings)
    rows = read_rows(table_path, declaration.field_table, warn)
    return Interpreter(path, lines, rows, layout_of(table_path, rows, form.byte_order)).meaning(form)

"""Reading the two files that declare a tape format. They are data: nothing in them is run."""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.formats.declared.cells import plain_word
from dsn2pds.formats.declared.field_table import read_rows
from dsn2pds.formats.declared.interpret import interpret
from dsn2pds.formats.declared.lookup import FieldLookup
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.formats.declared.model import DeclarationForm
from dsn2pds.formats.declared.record_layout import layout_of
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.paths import beside
from dsn2pds.user_input.problems import model_problems, refusal
from dsn2pds.user_input.text import Warn, read_text
from dsn2pds.user_input.yaml_source import Location
from dsn2pds.wording import numbered, spans

UNCONFIRMED = "EDIT ME"
"""How `declare` marks a line that a person must confirm."""
_MAX_NBYTES = 1 << 20


@dataclass(frozen=True)
class DeclarationText:
    """A declaration that has been checked.

    It holds the files' text and not their paths, so that it goes whole to a worker or a node, and into a digest.
    """

    name: str
    settings: str
    field_table: str

    def meaning(self) -> Meaning:
        """What the two texts say of a record."""
        return _meaning(self, Path(f"{self.name}.yaml"), Path(f"{self.name}.csv"), _ignore)


def _ignore(warning: str) -> None:
    """Drops a warning that was already given when the files were read."""


def read_declaration(path: Path, name: str | None = None, warn: Warn = _ignore) -> DeclarationText:
    """Read a YAML file and the field table that it names, and refuse them if they are faulty.

    The format is named for the file, unless `name` is given.
    """
    if path.suffix.lower() == ".csv":
        raise InputError(f"{path}: is a field table. Name the YAML file that has it under `fields`.")
    settings = read_text(path, _MAX_NBYTES, warn)
    form, lines = _form(path, settings)
    table_path = beside(path, form.fields)
    if not table_path.is_file():
        raise refusal(path, [(lines["fields",], f"fields: {table_path}: no such file")])
    field_table = read_text(table_path, _MAX_NBYTES, warn)
    declaration = DeclarationText(name or plain_word(path.stem) or "tape", settings, field_table)
    # Any fault is refused here, where the files' real paths are known.
    _meaning(declaration, path, table_path, warn)
    if marked := [number for number, line in enumerate(settings.split("\n"), 1) if UNCONFIRMED in line]:
        warn(
            f"{path.name}, {numbered('line', spans(marked))}: still marked {UNCONFIRMED}. The draft is used as it "
            "stands; confirm each guess, and delete its mark"
        )
    return declaration


def _form(path: Path, text: str) -> tuple[DeclarationForm, dict[Location, int]]:
    """The YAML's settings, and the line of each."""
    data, lines = yaml_source.parse(path, text)
    if problems := list(model_problems(DeclarationForm, data, (), lines)):
        raise refusal(path, problems)
    return DeclarationForm.model_validate(data), lines


def _meaning(declaration: DeclarationText, path: Path, table_path: Path, warn: Warn) -> Meaning:
    """Interpret the two texts. The paths only name them in messages."""
    form, lines = _form(path, declaration.settings)
    rows = read_rows(table_path, declaration.field_table, warn)
    layout = layout_of(table_path, rows, form.byte_order)
    return interpret(form, FieldLookup(path, lines, rows, layout))

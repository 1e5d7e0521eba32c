"""The text of the config that `dsn2pds init` writes. Its wording is in templates/new_config.yaml."""

import datetime as dt
import json
from dataclasses import dataclass

import jinja2
from pydantic.fields import FieldInfo

from dsn2pds import resources
from dsn2pds.config.model import Restore
from dsn2pds.context.model import Context
from dsn2pds.formats import all_formats
from dsn2pds.formats.declared.format import DeclaredTape
from dsn2pds.formats.interface import Format


@dataclass(frozen=True)
class Unarchived:
    """A known kind of file that only an entry under `ancillary_products` would archive."""

    id: str
    path: str
    title: str
    kind: str
    collection: str


@dataclass(frozen=True)
class ConfigDraft:
    """The template's variables."""

    bundle_id: str
    title: str
    today: dt.date
    tape_index: str | None
    product_id: str
    context: Context
    restore: Restore
    formats: list[str]
    declarations: dict[str, str]
    """By format, the file that declares it."""
    in_the_index: dict[str, list[str]]
    """By format, the settings that need not be asked for, as the index gives them for every tape."""
    wrong_years: dict[str, list[str]]
    """By format, the files."""
    ignore: list[str]
    unarchived: list[Unarchived]
    tables: str
    """Entries of `ancillary_products`, as YAML."""
    tables_to_offer: str
    """The same, to be commented out."""


def draft_text(draft: ConfigDraft) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    # A JSON string is a YAML string too, whatever it holds.
    environment.filters["quoted"] = lambda value: json.dumps(value, ensure_ascii=False)
    template = environment.from_string((resources.TEMPLATES / "new_config.yaml").read_text("utf-8"))
    settings = {name: _settings_to_show(all_formats()[name]) for name in draft.formats}
    return template.render(vars(draft), settings=settings, schema=resources.CONFIGS / "config.schema.json")


def _settings_to_show(found: Format) -> dict[str, FieldInfo]:
    """Return the settings of a format that a draft lists.

    What a declaration gives is not repeated, or a later change to it would be overruled.
    """
    # A dump leaves out the settings that only mend a fault, such as a wrong year.
    defaults = found.settings().model_dump()
    shown = (name for name, value in defaults.items() if value is None or not isinstance(found, DeclaredTape))
    return {name: found.settings.model_fields[name] for name in shown}

"""The text of the config that `dsn2pds init` writes."""

import datetime as dt
import json
from dataclasses import dataclass

import jinja2

from dsn2pds import resources
from dsn2pds.config.model import Restore
from dsn2pds.context.model import Context
from dsn2pds.formats import all_formats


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
    bundle_id: str
    title: str
    today: dt.date
    tape_index: str | None
    product_id: str
    context: Context
    restore: Restore
    formats: list[str]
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
    models = {name: all_formats()[name].settings for name in draft.formats}
    # A dump leaves out the settings that only mend a fault, such as a wrong year.
    settings = {name: {key: model.model_fields[key] for key in model().model_dump()} for name, model in models.items()}
    return template.render(vars(draft), settings=settings, schema=resources.CONFIGS / "config.schema.json")

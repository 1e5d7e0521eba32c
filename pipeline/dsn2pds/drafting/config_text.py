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
    ignore: list[str]
    unarchived: list[Unarchived]


def draft_text(draft: ConfigDraft) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    # A JSON string is a YAML string too, whatever it holds.
    environment.filters["quoted"] = lambda value: json.dumps(value, ensure_ascii=False)
    template = environment.from_string((resources.TEMPLATES / "new_config.yaml").read_text("utf-8"))
    settings = {name: all_formats()[name].settings.model_fields for name in draft.formats}
    return template.render(vars(draft), settings=settings, schema=resources.CONFIGS / "config.schema.json")

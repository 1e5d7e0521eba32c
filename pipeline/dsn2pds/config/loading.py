"""Reading a config and its tape index, with every fault named by its line.

A config is checked in three steps, as each needs the one before: names in `context` are looked up, the whole is held
against `config/model.py`, and each format's settings are held against that format, which the config may itself declare.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsn2pds import resources
from dsn2pds.config.citation_notes import citation_warnings
from dsn2pds.config.index import Listing, index_refusal, read_index
from dsn2pds.config.model import FORMAT_VERSION, PLACEHOLDER, Config
from dsn2pds.context import registry
from dsn2pds.context.lookup import complete_context
from dsn2pds.context.names import same_name
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, including
from dsn2pds.formats.declared.declaration import DeclarationText, read_declaration
from dsn2pds.formats.interface import Settings
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.source import matches
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.paths import beside
from dsn2pds.user_input.problems import dotted, line_of, model_problems, refusal, unknown_key
from dsn2pds.user_input.text import Warn, read_text
from dsn2pds.user_input.yaml_source import Location
from dsn2pds.wording import listed

MAX_NBYTES = 4 << 20
DECLARATION = "declaration"
"""The key, among a format's settings, that names the file which declares it."""


@dataclass
class LoadedConfig:
    """A config, with the files that it names and what was noticed as they were read."""

    path: Path
    config: Config
    index: list[Listing] | None
    warnings: list[str]
    placeholders: list[str]
    """Each names a setting that still holds the text which `init` left for the archivist to replace."""
    lines: dict[Location, int] = field(default_factory=dict)
    declarations: list[DeclarationText] = field(default_factory=list)

    @property
    def added_context_products(self) -> Path | None:
        name = self.config.context.add_context_products
        return beside(self.path, name) if name else None

    @property
    def other_index_columns(self) -> list[str]:
        """The names of the index's columns that are only text for label templates."""
        return list(self.index[0].settings.other_columns) if self.index else []

    @property
    def templates(self) -> Path | None:
        return self.path.parent / self.config.templates if self.config.templates else None


def shipped_names() -> list[str]:
    return sorted(path.stem for path in resources.CONFIGS.glob("*.yaml"))


def find_config(name: str) -> Path:
    """Return the config at this path, or else the shipped one of this name."""
    for path in (Path(name), resources.CONFIGS / f"{name.lower()}.yaml"):
        if path.is_file():
            return path.absolute()
    raise InputError(f"{name}: no such file, and not a shipped config ({', '.join(shipped_names())})")


def load_config(path: Path) -> LoadedConfig:
    """Read a config with its declarations and its index, or refuse it with all the faults that can be seen at once."""
    warnings: list[str] = []
    data, lines = yaml_source.parse(path, read_text(path, MAX_NBYTES, warnings.append))
    version = str(data.get("format_version", "")).strip()
    if version.isdecimal() and len(version) < 9 and int(version) > FORMAT_VERSION:
        raise InputError(f"{path}: has format_version {version}, from a later dsn2pds than this one. Upgrade dsn2pds.")
    unfound = _complete_context(path, data.get("context"), lines)
    problems = [(line_of(place, lines), f"{dotted(place)}: {cause}") for place, cause in unfound.items()]
    problems += model_problems(Config, data, (), lines, reported=unfound)
    if not problems:
        config = Config.model_validate(data)
        declarations = list(_declarations(path, config, lines, warnings.append))
        with including(declarations):
            problems = [*_simulation_problems(config, lines), *_format_problems(config, lines)]
    if problems:
        raise refusal(path, problems)
    warnings += citation_warnings(config)
    index = _index(path, config, warnings.append)
    placeholders = [f"line {line_of(place, lines)}: {dotted(place)}" for place in _placeholders(data, ())]
    loaded = LoadedConfig(path, config, index, warnings, placeholders, lines, declarations)
    if loaded.templates and not loaded.templates.is_dir():
        raise InputError(f"{path}, line {lines['templates',]}: {loaded.templates}: no such folder")
    return loaded


def format_settings(config: Config | None, format_name: str, path: str) -> dict[str, Any]:
    """Return the config's settings for one raw file: the format's own, then each override that fits the file."""
    given = dict(config.formats.get(format_name, {})) if config else {}
    given.pop(DECLARATION, None)
    for override in given.pop("overrides", []):
        if matches(path, [override["files"]]):
            given |= {key: value for key, value in override.items() if key != "files"}
    return all_formats()[format_name].settings.model_validate(given).model_dump()


def _index(path: Path, config: Config, warn: Warn) -> list[Listing] | None:
    """Read the config's index, if it has one, and spell each row's targets as the config does."""
    if not config.tape_index:
        return None
    names = [target.name for target in config.context.targets]
    rows = []
    faults = []
    for row in read_index(beside(path, config.tape_index), warn, with_settings=config.index_settings):
        try:
            targets = tuple(dict.fromkeys(_target_named(given, names) for given in row.settings.targets))
            rows.append(replace(row, settings=replace(row.settings, targets=targets)))
        except LookupError as error:
            faults.append(f"{row.cell('target')}: {error}")
    if faults:
        raise index_refusal(faults)
    return rows


def _target_named(given: str, names: list[str]) -> str:
    """Return the one of the config's targets that a cell names, in any case or by a short form: Eros for (433) Eros."""
    exact = {name for name in names if name.casefold() == given.casefold()}
    found = sorted(exact or {name for name in names if same_name(given, name)})
    if not found:
        raise LookupError(
            f"{given!r} is not among the config's targets ({listed(names)}). Add it under context.targets. "
            "Several targets are parted by `;`."
        )
    if found[1:]:
        raise LookupError(f"{given!r} fits the targets {listed(found)}; write the whole name")
    return found[0]


def _complete_context(path: Path, context: Any, lines: dict[Location, int]) -> dict[Location, str]:
    """Fill in the entries of `context` that are given by name alone. Return the cause for each that is not found."""
    if not isinstance(context, dict):
        return {}
    name = context.get("add_context_products")
    try:
        declared = registry.read_declared([beside(path, name.strip())] if isinstance(name, str) and name else [])
    except InputError as error:
        first, *rest = error.lines
        raise InputError(f"{path}, line {lines['context', 'add_context_products']}: {first}", *rest) from error
    return dict(complete_context(context, declared))


def _declarations(path: Path, config: Config, lines: dict[Location, int], warn: Warn) -> Iterator[DeclarationText]:
    for name, given in config.formats.items():
        if DECLARATION in given:
            place = ("formats", name, DECLARATION)
            file = beside(path, str(given[DECLARATION]).strip())
            if not file.is_file():
                raise refusal(path, [(lines[place], f"{dotted(place)}: {file}: no such file")])
            yield read_declaration(file, name, warn)


def _simulation_problems(config: Config, lines: dict[Location, int]) -> Iterator[tuple[int, str]]:
    """Yield the line and the fault of each format under `simulation` that cannot be simulated there."""
    tapes = [name for name, found in all_formats().items() if isinstance(found, TapeFormat)]
    simulated: list[tuple[Location, str, list[str]]] = [(("simulation", "format"), config.simulation.format, tapes)]
    for number, file in enumerate(config.simulation.other_files):
        simulated.append((("simulation", "other_files", number, "format"), file.format, list(all_formats())))
    for place, name, known in simulated:
        if name not in known:
            yield line_of(place, lines), f"{dotted(place)}: must be one of {', '.join(known)}"


def _format_problems(config: Config, lines: dict[Location, int]) -> Iterator[tuple[int, str]]:
    """Yield the line and the fault of each setting under `formats` that its format does not take."""
    for name, given in config.formats.items():
        place: Location = ("formats", name)
        if name not in all_formats():
            unknown = unknown_key(place, list(all_formats()))
            yield lines[place], f"{unknown} (a format of your own needs `{DECLARATION}`)"
            continue
        model = all_formats()[name].settings
        own = {key: value for key, value in given.items() if key not in ("overrides", DECLARATION)}
        yield from model_problems(model, own, place, lines)
        yield from _override_problems(model, given.get("overrides", []), (*place, "overrides"), lines)


def _override_problems(
    model: type[Settings], overrides: Any, place: Location, lines: dict[Location, int]
) -> Iterator[tuple[int, str]]:
    is_well_formed = isinstance(overrides, list) and all(
        isinstance(each, dict) and isinstance(each.get("files"), str) for each in overrides
    )
    if not is_well_formed:
        yield lines[place], f"{dotted(place)} must be a list, and each entry needs a pattern under `files`"
        return
    for number, override in enumerate(overrides):
        changes = {key: value for key, value in override.items() if key != "files"}
        yield from model_problems(model, changes, (*place, number), lines)


def _placeholders(value: Any, place: Location) -> Iterator[Location]:
    if isinstance(value, str) and PLACEHOLDER in value:
        yield place
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _placeholders(item, (*place, key))

"""Reading what to build from the Snakefile's `config`: the words after `--config`, or a module's `config:` block.

They stand for the options of `dsn2pds build`. The bundle's own settings stay in its config file.
"""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from dsn2pds.config.loading import find_config
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.workflow.outputs import UNFIT_FOR_SNAKEMAKE
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.snakemake_internals import SnakemakeWorkflow
from dsn2pds.workflow.snakemake_options import only_asks

_FOLDERS = ("raw", "out", "ancillary", "previous")
_FLAG_DEFAULTS = {"partial": False, "validate": True, "force": False}
_TRUTH_VALUES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_USAGE = (
    "run as `snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR`, or give the module "
    '`config: {"configfile": "CONFIG.yaml", "raw": "DIR", "out": "DIR"}`'
)


def read_request(snakemake: SnakemakeWorkflow, config: Mapping[str, Any]) -> tuple[Request, str]:
    """Return what to build, and the text that must stand before each path in the rules.

    That text is empty if Snakemake can work in the output folder. Otherwise it is the output folder and a slash.
    """
    typed = {name: snakemake.as_typed(name, config[name]) for name in _FOLDERS if config.get(name) is not None}
    if "raw" not in typed or "out" not in typed:
        raise InputError(_USAGE)
    _refuse_unknown_keys(snakemake)

    rule_prefix = ""
    if not snakemake.may_change_folder:
        rule_prefix = _as_rule_prefix(typed["out"])
        typed["out"] = snakemake.with_module_prefix(rule_prefix)

    settings: dict[str, Any] = {name: Path(folder).absolute() for name, folder in typed.items()}
    settings |= {name: _read_flag(name, config) for name in _FLAG_DEFAULTS}
    dry_run = snakemake.is_dry_run or only_asks(sys.argv[1:])
    return Request(_config_file(snakemake, config), dry_run=dry_run, cores=snakemake.cores, **settings), rule_prefix


def _refuse_unknown_keys(snakemake: SnakemakeWorkflow) -> None:
    """Refuse a --config key that would have no effect. Under a module, it may belong to the other workflow."""
    known = ["configfile", *_FOLDERS, *_FLAG_DEFAULTS]
    unknown = sorted(snakemake.command_line_config.keys() - known)
    if unknown and not snakemake.is_module:
        raise InputError(f"--config takes only {', '.join(known)}; put {unknown[0]} in the config file")


def _as_rule_prefix(out: str) -> str:
    out = os.path.normpath(out)
    if UNFIT_FOR_SNAKEMAKE.search(out):
        raise InputError(f"{out}: Snakemake cannot take this path in a rule. Choose another output folder.")
    return "" if out == "." else f"{out}/"


def _read_flag(name: str, config: Mapping[str, Any]) -> bool:
    """Return a flag's value. One that is not plainly true or false is refused, or `validate=ture` would mean false."""
    value = config.get(name, _FLAG_DEFAULTS[name])
    meaning = _TRUTH_VALUES.get(str(value).lower())
    if meaning is None:
        shown = "" if value is None else value
        raise InputError(f"{name}={shown}: is neither true nor false. Give {name}=true or {name}=false.")
    return meaning


def _config_file(snakemake: SnakemakeWorkflow, config: Mapping[str, Any]) -> Path:
    """Return the path of the bundle's config.

    We read the file ourselves, though Snakemake has read it too: its index and templates lie beside it, and an error
    must name its line.
    """
    if config.get("configfile"):
        return find_config(str(config["configfile"]))
    if not snakemake.is_module and len(snakemake.configfiles) == 1:
        return snakemake.configfiles[0].absolute()

    settings_by_file = {path.absolute(): _settings_in(path) for path in snakemake.configfiles}
    ours = [path for path, settings in settings_by_file.items() if "bundle" in settings]
    if len(ours) != 1:
        raise InputError(_USAGE)
    _refuse_overrides(ours[0], settings_by_file[ours[0]], config)
    return ours[0]


def _settings_in(path: Path) -> Mapping[str, Any]:
    """Return what one of Snakemake's config files holds; nothing if it is not YAML, and so cannot be a bundle's."""
    try:
        return yaml.safe_load(path.read_bytes()) or {}
    except yaml.YAMLError:
        return {}


def _refuse_overrides(path: Path, in_file: Mapping[str, Any], merged: Mapping[str, Any]) -> None:
    """Refuse a bundle's setting that another file or --config has changed, since we would not see the change."""
    for name in Config.model_fields:
        if name in merged and merged[name] != in_file.get(name):
            raise InputError(f"{path}: the workflow's config has another `{name}`. Set it in this file alone.")

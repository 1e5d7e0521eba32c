"""Snakemake's command line, as `dsn2pds build` puts it together from our defaults and the words after `--`."""

import contextlib
import io
import os
import re
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from pathlib import Path

from snakemake.cli import args_to_api, get_profile_dir, parse_args
from snakemake.utils import available_cpu_count
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry  # type: ignore[import-untyped]

from dsn2pds import resources
from dsn2pds.errors import InputError

# The rules of release 0.1, each with those that replaced it.
FORMER_RULES = {
    "archive_recordings": ["restore_tape", "set_aside", "write_table", "draw_plot"],
    "write_labels": ["label_product", "write_collection", "label_bundle"],
}
# Snakemake starts twice in a Slurm job, on one core. Few cores and many steps to a job leave the least idle.
CORES_A_CLUSTER_JOB = 2
_CLUSTER_JOBS = 100
_QUESTIONS = (
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "-S", "--detailed-summary", "-D"),
    *("--lint", "--list", "-l", "--lt", "--lc", "--li", "--lp", "--lu", "--print-compilation"),
)


@dataclass
class SnakemakeCommand:
    """A command line that Snakemake's parser has accepted."""

    _parser: ArgumentParser
    _options: Namespace
    is_local: bool
    """True if its jobs run on this machine."""

    @property
    def is_dry_run(self) -> bool:
        return self._options.dryrun

    @property
    def is_lint(self) -> bool:
        return bool(self._options.lint)

    @property
    def only_touches_or_deletes(self) -> bool:
        return self._options.touch or self._options.delete_all_output or self._options.delete_temp_output

    def run(self, workdir: Path, report_name: str) -> bool:
        """Run Snakemake in this process. True if it succeeded."""
        self._options.directory = workdir
        # No path is passed on: a cluster job starts in the output folder, and needs only this name to find the plan.
        self._options.config = [f"report={report_name}"]
        return bool(args_to_api(self._options, self._parser))


def only_asks(words: list[str]) -> bool:
    """True if these options, such as --dag, ask Snakemake a question, which needs no lock and no output folder."""
    return any(word.partition("=")[0] in _QUESTIONS or word.startswith("--list-") for word in words)


def parse_command(words: list[str], cores: int | None) -> SnakemakeCommand | None:
    """Return the command for the user's `words`, or None if Snakemake has answered them already, as it does --help.

    `cores` is what our own --cores said of this machine, if it was given.
    """
    words = [name for word in words for name in FORMER_RULES.get(word, [word])]
    site_profiles, words = _take_profiles(words)
    # Later profiles win, so ours comes first. As a workflow profile it would beat the site's.
    ours = ["--snakefile", str(resources.SNAKEFILE), "--workflow-profile", "none"]
    ours += [f"--profile={profile}" for profile in (resources.PROFILES / "default", *site_profiles)]
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            parser, options = parse_args([*ours, *words])
    except SystemExit as stop:
        if not stop.code:
            return None
        last_line = said.getvalue().strip().rpartition("\n")[2]
        raise InputError(f"Snakemake: {re.sub(r'^.*?[Ee]rror: ', '', last_line)}") from None

    is_local = ExecutorPluginRegistry().get_plugin(options.executor or "local").common_settings.local_exec
    if is_local:
        _choose_local_cores(options, words, cores)
    else:
        _choose_cluster_cores(options, cores)
    return SnakemakeCommand(parser, options, is_local)


def _choose_local_cores(options: Namespace, words: list[str], cores: int | None) -> None:
    """Take Snakemake's --cores if it was typed, else ours, else a profile's, else all that the machine has."""
    if cores and not any(word.startswith(("--cores", "-c")) for word in words):
        options.cores = cores
    elif not options.cores and not options.jobs:
        options.cores = available_cpu_count()


def _choose_cluster_cores(options: Namespace, cores: int | None) -> None:
    """On a cluster, Snakemake's `cores` are those of each job, and ours are for the rules that run here."""
    options.local_cores = cores or options.local_cores
    options.cores = options.cores or CORES_A_CLUSTER_JOB
    options.jobs = options.jobs or _CLUSTER_JOBS


def _take_profiles(words: list[str]) -> tuple[list[str], list[str]]:
    """Return the site's profiles, from --profile or else from the environment, and the other words."""
    named = []
    others = []
    remaining = iter(words)
    for word in remaining:
        if word == "--profile":
            named.append(next(remaining, ""))
        elif word.startswith("--profile="):
            named.append(word.removeprefix("--profile="))
        else:
            others.append(word)
    named = named or [os.environ.get("SNAKEMAKE_PROFILE") or "none"]
    return [_locate_profile(name) for name in named if name != "none"], others


def _locate_profile(name: str) -> str:
    """Let `--profile slurm` mean the one that we ship, unless the site has one of that name."""
    if name == "slurm" and get_profile_dir(name) is None:
        return str(resources.PROFILES / name)
    return name

"""Snakemake's command line, as `dsn2pds build` puts it together."""

import os
from typing import Any

from snakemake.cli import get_profile_dir, parse_args
from snakemake.utils import available_cpu_count
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry  # type: ignore[import-untyped]

from dsn2pds import resources

FORMER_RULES = {
    "archive_recordings": ["restore_tape", "set_aside", "write_table", "draw_plot"],
    "write_labels": ["label_product", "write_collection", "label_bundle"],
}
# Snakemake starts twice in a Slurm job, on one core. Few cores and many steps to a job leave the least idle.
CORES_A_CLUSTER_JOB = 2
_CLUSTER_JOBS = 100
_ONLY_LOOKING = (
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "-S", "--detailed-summary", "-D"),
    *("--lint", "--list", "-l", "--lt", "--lc", "--li", "--lp", "--lu", "--print-compilation"),
)


def only_looks(words: list[str]) -> bool:
    """Whether these Snakemake options ask a question, which needs no lock and no output folder."""
    return any(word.partition("=")[0] in _ONLY_LOOKING or word.startswith("--list-") for word in words)


def parse_options(words: list[str], cores: int | None) -> tuple[Any, Any]:
    """Snakemake's parser, and its reading of what the user gave after `--`. `cores` is for this machine, if given."""
    profiles, words = _take_profiles([name for word in words for name in FORMER_RULES.get(word, [word])])
    # Later profiles win, so ours comes first. As a workflow profile it would beat the site's.
    ours = ["--snakefile", str(resources.SNAKEFILE), "--workflow-profile", "none"]
    ours += [f"--profile={profile}" for profile in (resources.PROFILES / "default", *profiles)]
    parser, options = parse_args([*ours, *words])
    if ExecutorPluginRegistry().get_plugin(options.executor or "local").common_settings.local_exec:
        if cores and not any(word.startswith(("--cores", "-c")) for word in words):
            options.cores = cores
        elif not options.cores and not options.jobs:
            options.cores = available_cpu_count()
    else:
        options.local_cores = cores or options.local_cores
        options.cores, options.jobs = options.cores or CORES_A_CLUSTER_JOB, options.jobs or _CLUSTER_JOBS
    return parser, options


def _take_profiles(words: list[str]) -> tuple[list[str], list[str]]:
    """The site's profiles, and the other words."""
    named, others, rest = [], [], iter(words)
    for word in rest:
        if word == "--profile":
            named.append(next(rest, ""))
        elif word.startswith("--profile="):
            named.append(word.removeprefix("--profile="))
        else:
            others.append(word)
    profiles = [name for name in named or [os.environ.get("SNAKEMAKE_PROFILE") or "none"] if name != "none"]
    if "slurm" in profiles and get_profile_dir("slurm") is None:
        profiles[profiles.index("slurm")] = str(resources.PROFILES / "slurm")
    return profiles, others

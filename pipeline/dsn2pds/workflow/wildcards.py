"""The Snakefile's wildcard constraints, which make each file match the output of exactly one rule.

Several rules write into the same folders. A `ruleorder` cannot part them, because a job in a process of its own sees
only its own rule, and would take another's file for an output of that rule. So the constraints are worked out from the
plan. They do not simply list the files: Snakemake reads a constraint anew for every job, so a build's time would grow
with the square of its size.
"""

import bisect
import os
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from dsn2pds.workflow.outputs import Outputs

# The rules whose wildcard is a file's whole path in the bundle, by that wildcard.
_RULE_OF_WILDCARD = {
    "binary": "restore_tape",
    "table": "write_table",
    "plot": "draw_plot",
    "supplied": "archive_ancillary",
    "signal": "measure_signal",
    "generated": "write_guide",
}
_ANY_REST = "[^/]*"


class _FileKind(NamedTuple):
    """Files can be mistaken for one another only if they share both of these."""

    folder: str
    extension: str


def wildcard_constraints(outputs: Outputs) -> dict[str, str]:
    """Return a regular expression for each wildcard of the Snakefile."""
    patterns = _patterns_by_rule(outputs)
    constraints = {
        wildcard: _any_of(f"{start}{re.escape(f'.{kind.extension}')}" for kind, start in patterns[rule].items())
        for wildcard, rule in _RULE_OF_WILDCARD.items()
    }
    constraints["product"] = _any_of(patterns["label_product"].values())  # the rule itself adds .xml
    constraints["collection"] = _any_of(map(re.escape, outputs.collections))
    constraints["kept"] = r"[^/]+\.bin"
    return constraints


def _patterns_by_rule(outputs: Outputs) -> dict[str, dict[_FileKind, str]]:
    """Return, for each rule and each kind of its files, a pattern for their paths up to the extension."""
    patterns: dict[str, dict[_FileKind, str]] = defaultdict(dict)
    for kind, stems_by_rule in _stems_by_kind(outputs).items():
        for rule, own in stems_by_rule.items():
            others = sorted(stem for other, stems in stems_by_rule.items() if other != rule for stem in stems)
            patterns[rule][kind] = f"{re.escape(kind.folder)}/{_any_of(_stem_pattern(stem, others) for stem in own)}"
    return patterns


def _stems_by_kind(outputs: Outputs) -> dict[_FileKind, dict[str, list[str]]]:
    """Return the names of the files in the bundle's folders, less their extensions, by kind and then by rule."""
    stems: dict[_FileKind, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for output in outputs.values():
        if output.rule in ("set_aside", "label_bundle"):  # their files lie in no collection's folder
            continue
        for path in output.paths:
            _, folder, name = path.split("/")
            stem, _, extension = name.rpartition(".")
            stems[_FileKind(folder, extension)][output.rule].append(stem)
    return stems


def _stem_pattern(stem: str, others: list[str]) -> str:
    """Return a pattern that fits `stem` and none of the sorted `others`, from as few of its first letters as will do.

    | Stem | Others | Pattern |
    |---|---|---|
    | vg1j_63sr | none | any name |
    | vg1j_63sr | signal | any name that begins with `v` |
    | vg1j_63sr | vg1j_signal | any name that begins with `vg1j_6` |
    | notes | notes_2 | `notes` alone |

    Like names thus share one pattern, however many they are.
    """
    if not others:
        return _ANY_REST
    # Among sorted names, those that share most letters with this one are its neighbours.
    place = bisect.bisect(others, stem)
    neighbours = others[max(place - 1, 0) : place + 1]
    shared = max(len(os.path.commonprefix([stem, neighbour])) for neighbour in neighbours)  # noqa: RUF071
    if shared == len(stem):
        return re.escape(stem)
    return re.escape(stem[: shared + 1]) + _ANY_REST


def _any_of(patterns: Iterable[str]) -> str:
    """Return a pattern that fits what any of these fits; if there are none, one that fits nothing."""
    return f"(?:{'|'.join(sorted(set(patterns))) or '(?!)'})"

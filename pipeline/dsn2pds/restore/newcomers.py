"""Keeps a config building when a format that is newer than it turns up among its raw files."""

from collections.abc import Set

from dsn2pds.formats import all_formats
from dsn2pds.restore.holdings import Holdings
from dsn2pds.restore.survey import RawFile

NEW_FORMATS = frozenset(name for name, found in all_formats().items() if found.newer_than_configs)
"""Configs of format version 1 were written while files of these formats were still passed over as unknown."""


def excuse_new_kinds(holdings: Holdings, surveyed: list[RawFile], listed_tapes: Set[str]) -> None:
    """A new format's failure stops a build only if the tape index asks for the file."""
    unasked = {file.path for file in surveyed if file.format in NEW_FORMATS and file.name not in listed_tapes}
    for failure in [each for each in holdings.failures if each.paths and unasked.issuperset(each.paths)]:
        holdings.failures.remove(failure)
        holdings.warnings.append(f"{failure.message.removesuffix('.')}. It is passed over.")
        copies = [copy for copy, original in holdings.duplicates if original.parts[0].path in failure.paths]
        for path in [*failure.paths, *(copy.parts[0].path for copy in copies)]:
            holdings.passed_over[path] = failure.message.removeprefix(f"{path}: ")
        holdings.recordings[:] = [each for each in holdings.recordings if each.parts[0].path not in failure.paths]
        holdings.duplicates[:] = [pair for pair in holdings.duplicates if pair[1].parts[0].path not in failure.paths]

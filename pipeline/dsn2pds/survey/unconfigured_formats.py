"""Keeps a config building when a format that is newer than it turns up among its raw files.

The first release passed over files of these formats as unknown. A config of that time may not describe them: it may
lack their spacecraft, for example. Such a file is archived if it can be, and is otherwise still passed over, with a
warning.
"""

from collections.abc import Iterable

from dsn2pds.config.model import Config
from dsn2pds.formats import all_formats
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.survey.row_matching import RowFinder

NEW_FORMATS = frozenset(name for name, found in all_formats().items() if found.skip_if_unconfigured)


def optional_files(files: Iterable[SurveyedFile], config: Config, finder: RowFinder) -> frozenset[str]:
    """Return the paths of the files in a new format that nothing asks for.

    The index asks for a file by listing it. The config asks for all tapes of a format by giving that format's settings.
    """
    configured_tapes = {name for name in config.formats if isinstance(all_formats()[name], TapeFormat)}
    unasked = NEW_FORMATS - configured_tapes
    return frozenset(file.path for file in files if file.format in unasked and not finder.rows_naming(file))


def naming_turn(format_name: str) -> int:
    """Return when a format's products choose their ids: in the order in which the formats were released.

    So a rebuild with a later dsn2pds leaves each product the id that it had.
    """
    if format_name not in NEW_FORMATS:
        return 0
    return 1 if format_name == "odf" else 2

"""Which of the input files are supplied products' files, and which are left for the survey to sort out.

The raw folder and the ancillary folder may be one, or lie one inside the other.
"""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.ancillary.finding import SuppliedFolder, Wanted
from dsn2pds.config.model import Config
from dsn2pds.survey.raw_files import SurveyedFile


@dataclass(frozen=True)
class InputFiles:
    supplied: SuppliedFolder
    """The files of the ancillary folder that the config's entries name, with their labels."""
    raw: list[SurveyedFile]
    """The other files of the raw folder."""
    unclaimed: list[SurveyedFile]
    """Those of `raw` that may be recordings or calibrations."""


def divide_files(surveyed: list[SurveyedFile], config: Config, raw_folder: Path, ancillary_folder: Path) -> InputFiles:
    """Divide the files between the supplied products and the survey."""
    wanted = Wanted(config.ancillary_products)
    supplied = {
        file.path: file for file in surveyed if file.path in wanted and Path(file.path).is_relative_to(ancillary_folder)
    }
    raw = [file for file in surveyed if file.path not in supplied and Path(file.path).is_relative_to(raw_folder)]
    # A file with a supplied file's name is never a recording, even where --ancillary points elsewhere.
    unclaimed = [file for file in raw if file.path not in wanted and file.file not in wanted]
    return InputFiles(SuppliedFolder(list(supplied.values()), ancillary_folder), raw, unclaimed)

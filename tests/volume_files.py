"""Small calibrations and PDS3 labels, written from the specifications."""

from dsn2pds.ancillary.calibration import calibrations_to_archive
from dsn2pds.config.model import Config
from dsn2pds.plan.calibrations import name_calibrations
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.matching import Matches
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.survey.raw_files import list_files, survey_files
from dsn2pds.survey.sorting import sort_files
from support import small_config, write_files

ION = """# FITSIG= .0200000
ADJUST(DOPRNG)BY NRMPOW(   1.5000,  -0.2500,
   0.1250)                    MODEL(CHPART)
FROM(79/03/05,03:01:00.001)TO(79/03/05,13:00)DSN(C40)SCID(31).  #S01 ADJ 790309 15:31
ADJUST(VLBI) BY CONST(1.234-3) MODEL(CHPART) AT(79/03/06,01:02:03.500) DSN(014) QUASAR(7).
"""
TRO = """ADJUST(ALL)BY TRIG(31557600., 0.0800, -0.0300, -0.0300)   MODEL
(WET NUPART)FROM(72/01/01,00:00)TO(48/01/01,00:00)DSN(C10). #ADJ 920121 02:23
"""
WEATHER = """DATE: 681231 DOY: 366 DSS 10

 TIME     DEW PT    TEMP   PRESSURE   H20 PARTIAL RELATIVE
(HHMM)      (C)      (C)     (mb)      PRES (mb)    HUM(%)
------    ------    ----   --------   ----------- --------
 0030      -3.0     16.0     905.0        4.9          27
 2359      -2.0     17.0     905.5        5.3          27

"""
TNF = b"NJPL2I00C125" + (144).to_bytes(8) + bytes(144)


def pds3_label(more="", **changes):
    """The label of VC001A.DAT, a tape of 100 records from `redr_tape`. A change to None drops the keyword."""
    keywords = {
        "PDS_VERSION_ID": "PDS3",
        "RECORD_TYPE": "FIXED_LENGTH",
        "RECORD_BYTES": 1692,
        "FILE_RECORDS": 100,
        "DATA_SET_ID": '"VG1-J-RSS-1-TRIAL-V1.0"',
        "PRODUCT_ID": '"VC001A.DAT"',
        "FILE_NAME": '"VC001A.DAT"',
        "DESCRIPTION": '"Not a statement: TARGET_NAME = MARS\nEND\n"',
        "TARGET_NAME": "JUPITER",
        "INSTRUMENT_HOST_NAME": '"VOYAGER 1"',
        "DSN_STATION_NUMBER": 63,
        "START_TIME": "1979-064T16:03:00",
        "STOP_TIME": "1979-03-05T16:03:02Z",
    }
    lines = (f"{key} = {value}\n" for key, value in (keywords | changes).items() if value is not None)
    return ("".join(lines) + more + "END\n").replace("\n", "\r\n")


def identify_file(path):
    return survey_files([path], {}, 1, lambda *_: None)[0].identity


class Sorted:
    """A raw folder as a build sorts it out before any job."""

    def __init__(self, folder, files, **settings):
        self.config = Config.model_validate(small_config(**settings))
        self.files = survey_files(list_files(write_files(folder, files)), {}, 1, lambda *_: None)
        self.survey = sort_files(self.files, self.config)
        self.credits = self.survey.credits
        unnamed = calibrations_to_archive(self.survey, self.config)
        named = name_calibrations(Identities(self.config, EarlierRelease()), unnamed, Matches())
        self.calibrations = [each.calibration for each in named]
        self.warnings = "\n".join(map(str, self.survey.warnings))
        self.sentences = {path.removeprefix(f"{folder}/"): each.sentence for path, each in self.credits.items()}
        self.passed_over = {path.removeprefix(f"{folder}/"): why for path, why in self.survey.passed_over.items()}

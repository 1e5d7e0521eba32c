"""Faults in a product's `columns` that would make its label invalid."""

import difflib

from dsn2pds.config.ancillary import Ancillary

_CHARACTER_TYPES = [
    *(f"ASCII_{name}" for name in ("AnyURI", "BibCode", "Boolean", "DOI", "Directory_Path_Name", "File_Name")),
    *(f"ASCII_{name}" for name in ("File_Specification_Name", "Integer", "LID", "LIDVID", "LIDVID_LID", "VID")),
    *(f"ASCII_{name}" for name in ("MD5_Checksum", "NonNegative_Integer", "Real", "String", "Time")),
    *(f"ASCII_Date_{name}" for name in ("DOY", "YMD", "Time_DOY", "Time_DOY_UTC", "Time_YMD", "Time_YMD_UTC")),
    *(f"ASCII_Numeric_Base{base}" for base in (2, 8, 16)),
    "UTF8_String",
]
_BINARY_NBYTES = {
    **{f"{sign}{order}{n}": n for sign in ("Signed", "Unsigned") for order in ("LSB", "MSB") for n in (2, 4, 8)},
    **{f"IEEE754{order}{name}": n for order in ("LSB", "MSB") for name, n in (("Single", 4), ("Double", 8))},
    **{f"Complex{order}{n}": n for order in ("LSB", "MSB") for n in (8, 16)},
    **{"SignedByte": 1, "UnsignedByte": 1, "SignedBitString": 0, "UnsignedBitString": 0},
}


def column_faults(entry: Ancillary) -> list[str]:
    known = [*_CHARACTER_TYPES, *(_BINARY_NBYTES if entry.kind == "binary" else [])]
    faults, end = [], 0
    for column in sorted(entry.columns, key=lambda each: each.start or 0):
        about = f"{entry.files[0]}: column {column.name!r}"
        if column.data_type and column.data_type not in known:
            nearest = difflib.get_close_matches(column.data_type, known, 1) or ["ASCII_Real"]
            faults.append(f"{about} cannot have the `data_type` {column.data_type!r}. Give one such as {nearest[0]}.")
        if entry.kind == "binary" and column.start and column.width:
            if (nbytes := _BINARY_NBYTES.get(column.data_type or "")) and nbytes != column.width:
                faults.append(f"{about} is {column.data_type}, so its `width` must be {nbytes}, not {column.width}.")
            previous_end, end = end, column.start + column.width - 1
            if column.start <= previous_end or end > (entry.record_length or end):
                faults.append(
                    f"{about} overlaps the one before it, or ends past the `record_length`. Mend its `start`."
                )
    return faults

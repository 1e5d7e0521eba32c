"""Simulated recordings, and the containers that they come in, made without the product's readers."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
from dataclasses import dataclass

from dsn2pds.config.model import Config
from dsn2pds.restore.reading import read_binary
from dsn2pds.survey.raw_files import survey_files
from dsn2pds.survey.sorting import sort_files
from odf_records import doppler, odf, ramps
from olr_packing import olr_records
from rsc116_records import SETTINGS, rsc116_tape
from rsr_records import rsr_records
from support import redr_tape, small_config, split_records, write_files
from tdf_records import FILE_ID, TRANSPONDER, doppler_at
from tnf_packing import X_HZ, carrier

CONFIG = Config.model_validate(small_config(formats={"rsc116": SETTINGS}))
MARK, END_OF_MEDIUM, ERASE_GAP, ERROR_BIT = bytes(4), b"\xff" * 4, b"\xfe\xff\xff\xff", 1 << 31


@dataclass(frozen=True)
class Sample:
    data: bytes
    record_nbytes: int
    records_a_block: int

    def blocks(self, records=None):
        return split_records(self.data, self.record_nbytes * (records or self.records_a_block))


SAMPLES = {
    "redr": Sample(redr_tape(31), 1692, 1),
    "rsc116": Sample(rsc116_tape(range(23)), 5056, 1),
    "rsr": Sample(b"".join(rsr_records(25)), 2260, 1),
    "tdf": Sample(FILE_ID + TRANSPONDER + b"".join(map(doppler_at, range(194))), 288, 28),
    "odf": Sample(odf(doppler(1200), ramps(20)), 36, 224),
    "tnf": Sample(b"".join(carrier(second, [X_HZ + second / 7]) for second in range(150)), 220, 15),
    "olr": Sample(b"".join(olr_records(25)), 2176, 1),
}
COMPRESSORS = {
    "gzip": lambda data: gzip.compress(data, 1, mtime=0),
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
}


def tar(members, format=tarfile.PAX_FORMAT):
    """`members` are a dict, or pairs of a name and its bytes. Text in place of bytes is a link's target."""
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=format) as archive:
        for name, data in members.items() if isinstance(members, dict) else members:
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname, data = tarfile.SYMTYPE, data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def simh_block(data, bits=0):
    word = struct.pack("<I", len(data) | bits)
    return word + data + bytes(len(data) % 2) + word


def simh(*files, bad=(), end=MARK):
    """Each file is a list of blocks. `bad` are the places, from 0, of blocks with the error bit."""
    framed = ([simh_block(block, ERROR_BIT * (n in bad)) for n, block in enumerate(blocks)] for blocks in files)
    return b"".join(b"".join(blocks) + MARK for blocks in framed) + end


def prefixed(blocks, code, repeated=False, more=0):
    """`code` is that of struct for the length, which counts `more` bytes besides the block's."""
    words = [struct.pack(code, len(block) + more) for block in blocks]
    return b"".join(word + block + word * repeated for word, block in zip(words, blocks, strict=True))


def padded(blocks, unit, fill=b"\0"):
    return b"".join(block + fill * (-len(block) % unit) for block in blocks)


def swapped(data, size):
    return b"".join(word[::-1] if len(word) == size else word for word in split_records(data, size))


def surveyed(folder, files):
    write_files(folder, files)
    return survey_files([folder / name for name in files], {}, 1, lambda *_: None)


def survey_of(folder, files, config=CONFIG):
    return sort_files(surveyed(folder, files), config, for_draft=True)


def only_recording(folder, data, name="T001"):
    survey = survey_of(folder, {name: data})
    assert (survey.failures, len(survey.recordings)) == ([], 1)
    return survey.recordings[0]


def binary_of(recording):
    return b"".join(bytes(chunk) for chunk in read_binary(recording))

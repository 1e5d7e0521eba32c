"""ODF (TRK-2-18): orbit data files, with Doppler, range, VLBI, angles and ramps in groups of 36-byte records."""

from dsn2pds.formats.odf.format import Odf

FORMAT = Odf()

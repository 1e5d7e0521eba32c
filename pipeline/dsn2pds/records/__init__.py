"""What all formats share: field tables, the scanner that locates and judges records, and the account of a file.

Nothing here names a format. The modules fall into three groups.

What a record holds:
  layout      the field table, which decodes and encodes records
  exact       numbers that are stored in several parts, joined without rounding
  columns     the ASCII and binary tables that a format offers

The scanner, in the order to read it:
  scan_rules  what a format tells the scanner
  scanner     the steps that each window of a file goes through
  locating    where the records lie
  unreadable  which of them no station could have written, with `zeroed`, `breaks`, `openings` and `repeats`
  accounting  the numbers of the records, and the account of every byte
  order, tally, other_recordings   which of the readable records are doubtful

What comes of a scan:
  model       `Contents`, the account of the file, which the later stages read
  observation who recorded what and when, as the format reads it from that account
  findings    the verdicts, as notices for the user
  blocks      the readable records, read back for tables and plots

`source` reads the bytes, `verdicts` holds the shared reasons, and `arrays` has small operations on columns.
"""

"""`dsn2pds declare`: drafting a tape declaration from a PDS3 or PDS4 label. See docs/declared-tapes.md.

draft.py does these steps in order:

    from_pds3.py, from_pds4.py   read the label's binary tables, in the terms of model.py
    rows.py                      turns one table's fields into the rows of a field table, helped by
                                 bcd.py, repetitions.py and byte_order.py
    evidence.py                  reads the data file with those rows, if it lies beside the label
    guesses.py                   offers the fields that are likely to be the counter, the time and so on
    texts.py                     writes the CSV and the YAML

The field table says only what the label says. All guessing goes into the YAML, where a person confirms it.
"""

"""Reading a table as a person or a spreadsheet saved it, and putting it in a form that PDS4 allows.

`guessing` yields the settings that a config leaves out, and changes nothing. The other modules obey settings, and only
`reader` calls on both.
"""

"""Reading a table as a person or a spreadsheet saved it, and putting it in a form that PDS4 allows."""

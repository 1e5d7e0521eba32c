"""Finding a table's settings from its file."""

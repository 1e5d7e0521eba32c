"""Finding the settings that a config leaves out. Nothing here changes a value, and only `reader` calls on it."""

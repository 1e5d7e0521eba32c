"""Survey of raw files, duplicates, merging and replacement records."""

"""The plan of an archived binary: a tape's parts, gaps and replacement records."""

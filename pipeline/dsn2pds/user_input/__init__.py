"""What people type and save: text encodings, YAML, dates, and the kinds of value that settings take."""

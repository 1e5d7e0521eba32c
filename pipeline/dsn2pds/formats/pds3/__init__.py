"""PDS3 labels."""

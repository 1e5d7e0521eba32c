"""What all formats share: field tables, locating records, verdicts, byte accounts and exact numbers."""

"""TNF: the DSN's tracking and navigation files (820-013, TRK-2-34)."""

"""Media calibrations (TRK-2-23) and weather files (TRK-2-24)."""

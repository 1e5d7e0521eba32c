"""Columns to fixed-width ASCII."""

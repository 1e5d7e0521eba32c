"""Comparison, review report and delivery package."""

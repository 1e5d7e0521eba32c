"""Runs the checkers that PDS nodes use, NASA's validate and veraPDF, and merges what they find into a report."""

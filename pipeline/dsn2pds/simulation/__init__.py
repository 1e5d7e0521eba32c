"""Simulated raw files, each marked as such, for the demo, the tests and the benchmarks."""

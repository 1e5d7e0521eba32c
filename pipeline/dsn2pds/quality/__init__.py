"""Passes, and the noise and outliers of their Doppler."""

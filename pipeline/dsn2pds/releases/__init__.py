"""An earlier release, read once into typed entries; versions and their history."""

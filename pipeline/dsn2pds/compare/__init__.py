"""Two bundles, value by value."""

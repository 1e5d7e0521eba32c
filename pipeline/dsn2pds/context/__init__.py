"""NASA's list of context products, our catalog, and finding them by name."""

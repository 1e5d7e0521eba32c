"""Labels, inventories, the readme and the guide."""

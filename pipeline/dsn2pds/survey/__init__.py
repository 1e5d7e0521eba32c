"""What a raw folder holds: framing and format, duplicates, companions, and checks against labels and the index."""

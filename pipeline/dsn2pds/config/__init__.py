"""The config and the tape index, as people really save them."""

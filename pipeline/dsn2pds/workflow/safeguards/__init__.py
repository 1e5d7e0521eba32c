"""What protects an output folder: from a second build, edits by hand, a full disk, and our own deleting."""

"""What `init` does: from a folder of unknown files to a draft of its config."""

"""Commands that work on a finished bundle."""

import typer


def register(app: typer.Typer) -> None:
    """Add these commands to the program."""

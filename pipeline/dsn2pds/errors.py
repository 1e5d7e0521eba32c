"""The one exception that users are meant to see."""


class InputError(Exception):
    """A file, config or argument was refused. The message names the file, the place, the cause and what to do."""

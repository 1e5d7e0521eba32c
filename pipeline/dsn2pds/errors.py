"""The one exception that users are meant to see."""


class InputError(Exception):
    """A file, config or argument was refused. The message names the file, the place, the cause and what to do.

    A message of several lines is given as one argument for each line. The command line can then tell our own line
    breaks from one in a file's name, which it spells out.
    """

    @property
    def lines(self) -> list[str]:
        return [str(line) for line in self.args]

    def __str__(self) -> str:
        return "\n".join(self.lines)

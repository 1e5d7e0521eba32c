"""Keeping users' text from running as a formula when one of our CSV files is opened in a spreadsheet."""

_OPENS_A_FORMULA = ("=", "+", "-", "@")


def as_text_cell(text: str) -> str:
    """Return text as a cell that a spreadsheet shows and does not run: "=1+1" becomes "'=1+1".

    It is for text alone. A negative number must not go through it.
    """
    return f"'{text}" if text.lstrip().startswith(_OPENS_A_FORMULA) else text

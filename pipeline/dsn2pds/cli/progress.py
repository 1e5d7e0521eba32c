"""Progress: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dsn2pds.wording import terminal_line

_SECONDS_A_LINE = 20


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yields a function that takes what is in hand, such as "Surveying VC139A", the work done and the work in all."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    console = Console(file=sys.stderr)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    left = TextColumn("{task.fields[left]}")
    # Without a refresh thread, which a forked worker must not inherit.
    settings = {"transient": True, "auto_refresh": False, "redirect_stdout": False, "redirect_stderr": False}
    with Progress(*columns, left, console=console, disable=not console.is_terminal, **settings) as bar:  # type: ignore[arg-type]
        task, whole = bar.add_task("Starting", total=None, left=""), 0
        began = logged = time.monotonic()

        def show(text: str, done: int, total: int) -> None:
            nonlocal whole, began, logged
            now = time.monotonic()
            if total != whole:
                whole, began = total, now
            rest = _time_left((now - began) * (total - done) / done) if done and now > began else ""
            bar.update(task, description=terminal_line(text), completed=done, total=total, left=rest, refresh=True)
            if rest and not console.is_terminal and now - logged > _SECONDS_A_LINE:
                logged = now
                print(f"{terminal_line(text)}: {done / total:.0%} done, {rest}", file=console.file, flush=True)

        yield show


def _time_left(seconds: float) -> str:
    return f"about {round(seconds / 60)} min left" if seconds > 100 else f"about {max(round(seconds), 1)} s left"


@contextmanager
def counting_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes the work done and the work in all. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Without a refresh thread, which a forked worker must not inherit.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)

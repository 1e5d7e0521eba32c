"""Progress: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dsn2pds.wording import terminal_line

_SECONDS_A_LINE = 20


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yield a function that takes what is in hand, such as "Surveying VC139A", the work done and the work in all."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    console = Console(file=sys.stderr)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[left]}"),
        console=console,
        disable=not console.is_terminal,
        transient=True,
        auto_refresh=False,  # its thread must not be inherited by a forked worker
        redirect_stdout=False,
        redirect_stderr=False,
    )
    with bar:
        task = bar.add_task("Starting", total=None, left="")
        stage_total = 0
        stage_began = last_logged = time.monotonic()

        def show(text: str, done: int, total: int) -> None:
            nonlocal stage_total, stage_began, last_logged
            now = time.monotonic()
            if total != stage_total:  # a new stage, such as the jobs after the survey, has its own pace
                stage_total = total
                stage_began = now
            text = terminal_line(text)
            left = _time_left(now - stage_began, done, total)
            bar.update(task, description=text, completed=done, total=total, left=left, refresh=True)
            if left and not console.is_terminal and now - last_logged > _SECONDS_A_LINE:
                last_logged = now
                print(f"{text}: {done / total:.0%} done, {left}", file=console.file, flush=True)

        yield show


def _time_left(elapsed_seconds: float, done: int, total: int) -> str:
    """Return a phrase such as "about 2 min left", or "" while there is nothing to judge by."""
    if not done or elapsed_seconds <= 0:
        return ""
    seconds = elapsed_seconds * (total - done) / done
    if seconds > 100:
        return f"about {round(seconds / 60)} min left"
    return f"about {max(round(seconds), 1)} s left"


@contextmanager
def counting_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the work done and the work in all. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Without a refresh thread, which a forked worker must not inherit.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)

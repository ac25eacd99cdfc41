"""A progress bar for a person who waits at a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work that ends sooner shows no bar, which would only flicker.
_PATIENCE_SECONDS = 0.5


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Show a bar on stderr while slow work runs, and take it away afterwards. A pipe or a file gets none.

    Parameters
    ----------
    label
        What is being done, such as "Reading".

    Yields
    ------
    Callable
        To be called with the share of the work that is done, from 0 to 1.
    """
    if not sys.stderr.isatty():
        yield lambda share_done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=1)
    delayed_start = threading.Timer(_PATIENCE_SECONDS, bar.start)
    delayed_start.start()
    try:
        yield lambda share_done: bar.update(task, completed=share_done)
    finally:
        delayed_start.cancel()
        delayed_start.join()
        if bar.live.is_started:
            bar.stop()

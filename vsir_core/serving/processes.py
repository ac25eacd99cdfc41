"""Running work in a process of its own, which may crash or be killed at no cost to the web worker."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")

# How far a child's priority is lowered, on Unix's scale, where 19 is the lowest.
_NICENESS = 10
# The fork server imports these once, so that no child has to.
_PRELOADED_MODULES = [
    "vsir_core.api.calls",
    "vsir_core.reports.html_page",
    "vsir_core.serving.catalogue",
    "scipy.optimize",
    "dash",
]
_start_lock = threading.Lock()


class LostProcessError(Exception):
    """The process crashed, or ran out of time or memory."""


def run_in_child_process(work: Callable[[], T], max_seconds: float, max_bytes: int | None = None) -> T:
    """Call a function in a new process, and wait for its result.

    The process runs at low priority, so that the dashboard's sliders come first.

    Parameters
    ----------
    work
        The function. It and its result must pickle.
    max_seconds
        How long to wait before the process is killed.
    max_bytes
        The most memory that it may take, or None for no limit. Only Linux enforces this.

    Returns
    -------
    object
        What `work` returned.

    Raises
    ------
    LostProcessError
        If the process gave no result in time, which includes any exception in `work`.
    """
    context = _process_context()
    parent_end, child_end = context.Pipe()
    process = context.Process(target=_run_as_child, args=(work, child_end, max_bytes), daemon=True)
    with parent_end:
        try:
            # The child's end is closed here, so that the pipe breaks as soon as the child dies.
            with child_end:
                _start_without_main_script(process)
            if parent_end.poll(max_seconds):
                result: T = parent_end.recv()
                return result
        except (EOFError, OSError):
            pass
        finally:
            if process.is_alive():
                process.kill()
                process.join()
    raise LostProcessError


def lower_priority() -> None:
    """Let the web workers come before this process and those that it starts. On Windows this does nothing."""
    if sys.platform != "win32":
        os.nice(_NICENESS)


@cache
def _process_context() -> Any:
    """Choose how children start. A threaded server cannot safely fork itself, but a fork server can."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED_MODULES)
    return context


def _start_without_main_script(process: BaseProcess) -> None:
    """Start a process while the main script is hidden from it.

    A child would run that script again, and with it the server, unless the script had a guard. No work needs it.
    """
    with _start_lock:
        main_module = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            process.start()
        finally:
            sys.modules["__main__"] = main_module


def _run_as_child(work: Callable[[], object], pipe: Connection, max_bytes: int | None) -> None:
    # Ctrl+C is for the server to handle, and the child then ends with its parent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, args=[pipe], daemon=True).start()
    lower_priority()
    if max_bytes:
        _limit_memory(max_bytes)
    pipe.send(work())


def _exit_with_parent(pipe: Connection) -> None:
    # The parent sends nothing, so this waits until its end of the pipe closes.
    pipe.poll(None)
    os._exit(1)


def _limit_memory(max_bytes: int) -> None:
    if sys.platform != "linux":
        return
    import resource

    _, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
    if hard_limit == resource.RLIM_INFINITY or hard_limit > max_bytes:
        resource.setrlimit(resource.RLIMIT_DATA, (max_bytes, hard_limit))

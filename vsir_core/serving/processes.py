"""Running work in a process of its own, which may crash or be killed at no cost to the web worker."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")
_NICENESS = 10
_starting = threading.Lock()


class LostProcessError(Exception):
    """The process crashed, or ran out of time or memory."""


@cache
def _context() -> Any:
    """A threaded server cannot safely fork itself. A fork server can, and has the imports ready."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["vsir_core.api.calls", "vsir_core.serving.catalogue", "scipy.optimize", "dash"])
    return context


def _start(process: Any) -> None:
    """A child would run the main script again, and with it the server, unless that script had a guard.

    No work needs that script, so it is hidden for the moment.
    """
    with _starting:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            process.start()
        finally:
            sys.modules["__main__"] = main


def _end_with_the_parent(pipe: Connection) -> None:
    pipe.poll(None)
    os._exit(1)


def _serve(work: Callable[[], object], pipe: Connection, max_bytes: int | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_parent, args=[pipe], daemon=True).start()
    if sys.platform != "win32":
        import resource

        os.nice(_NICENESS)
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        if max_bytes and sys.platform == "linux" and (hard == resource.RLIM_INFINITY or hard > max_bytes):
            resource.setrlimit(resource.RLIMIT_DATA, (max_bytes, hard))
    pipe.send(work())


def in_own_process(work: Callable[[], T], seconds: float, max_bytes: int | None = None) -> T:
    """`work` and its result must pickle. It runs at low priority, so that the sliders come first."""
    ours, theirs = _context().Pipe()
    process = _context().Process(target=_serve, args=(work, theirs, max_bytes), daemon=True)
    with ours:
        try:
            with theirs:
                _start(process)
            if ours.poll(seconds):
                result: T = ours.recv()
                return result
        except (EOFError, OSError):
            pass
        finally:
            if process.is_alive():
                process.kill()
                process.join()
    raise LostProcessError

"""The progress bar is for a terminal only."""

import sys
import threading

import pytest

from vsir_core.cli import progress


@pytest.mark.parametrize("is_terminal", [True, False])
def test_slow_work_shows_a_bar_at_a_terminal_only(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress_bar("Reading") as report:
        report(0.4)
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and thread.interval == 0:
                thread.join()
    stdout, stderr = capsys.readouterr()
    assert stdout == ""
    assert ("Reading" in stderr and "40%" in stderr) if is_terminal else stderr == ""


def test_quick_work_shows_none(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 600)
    with progress.progress_bar("Reading") as report:
        report(1)
    assert capsys.readouterr().err == ""

"""Runs the `vsir` command for the tests beside this file."""

import io
from typing import NamedTuple

import pandas as pd
import pytest

from vsir_core.cli import main


class CommandResult(NamedTuple):
    """The table on stdout, or None if nothing was written there, and the text on stderr."""

    table: pd.DataFrame | None
    stderr: str


@pytest.fixture
def run(capfd):
    """A function that runs `vsir` in this process, and checks its exit code."""

    def run_command(*arguments, code=0):
        with pytest.raises(SystemExit) as exit_info:
            main([str(argument) for argument in arguments])
        stdout, stderr = capfd.readouterr()
        assert exit_info.value.code == code, stderr
        table = pd.read_csv(io.StringIO(stdout)) if stdout else None
        return CommandResult(table, stderr)

    return run_command

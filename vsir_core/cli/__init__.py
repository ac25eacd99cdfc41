"""The `vsir` command, with one module for each of its commands.

A command's docstring is its help text. The engine is imported only when a command runs, which keeps --help quick.
"""

import os
import sys
from typing import Annotated

import typer

from vsir_core.cli import alerts, backtest, estimate, forecast, nowcast, read, report, scenario, serve, status, worker
from vsir_core.cli.option_groups import with_option_groups
from vsir_core.errors import InputError
from vsir_core.version import __version__

# In the order in which --help lists them.
_COMMANDS = (
    serve.serve,
    read.read,
    estimate.estimate,
    status.status,
    alerts.alerts,
    nowcast.nowcast,
    forecast.forecast,
    backtest.backtest,
    scenario.scenario,
    report.report,
    worker.worker,
)
_BAD_INPUT_EXIT_CODE = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in _COMMANDS:
    app.command()(with_option_groups(_command))


def _print_version(requested: bool) -> None:
    if requested:
        print(f"vsir {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_print_version)] = False,
) -> None:
    """How fast is the epidemic spreading? R over time, comparisons and forecasts from case counts.

    SOURCE is china, world, dengue, routine (simulated), one or more files, or a folder.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit. Bad input prints one message to stderr, and exits with code 2.

    Parameters
    ----------
    arguments
        The words after `vsir`, by default those of this process.
    """
    # The matrices are small: a pool of BLAS threads in each worker would only compete for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(arguments, prog_name="vsir")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT_EXIT_CODE)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python flushes stdout on exit, which must not fail again.
        null_device = os.open(os.devnull, os.O_WRONLY)
        os.dup2(null_device, sys.stdout.fileno())

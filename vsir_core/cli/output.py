"""Where a command's table goes: to a file, or to stdout."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


_TABLE_SUFFIXES = (".csv", ".xlsx", ".json")


@dataclass(frozen=True)
class Output:
    """The destination of a command's table.

    Attributes
    ----------
    path
        The file named with -o, or None for CSV on stdout.
    """

    path: Path | None

    def write(self, table: "pd.DataFrame") -> None:
        """Write the table to the file, in the format that its name ends in, or else to stdout.

        Parameters
        ----------
        table
            The command's result.
        """
        from vsir_core.reports.table_files import csv_chunks, save_table

        if self.path:
            save_table(table, self.path)
        else:
            sys.stdout.buffer.writelines(csv_chunks(table))
            sys.stdout.buffer.flush()


def parse_output(
    output_path: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="A .csv, .xlsx or .json file."),
    ] = None,
) -> Output:
    """Build the option group `output`.

    Parameters
    ----------
    output_path
        The file named with -o, if any.

    Returns
    -------
    Output
        Where to write the table.
    """
    if output_path:
        check_suffix(output_path, _TABLE_SUFFIXES)
    return Output(output_path)


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    """Refuse an output file of a format that the command cannot write.

    Parameters
    ----------
    path
        The file named with -o.
    suffixes
        The endings that are allowed, in lower case and with their dot.

    Raises
    ------
    InputError
        If the name has another ending.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name after -o must end in {' or '.join(suffixes)}.")

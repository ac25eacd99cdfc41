"""Where a command's results go: its table to a file or stdout, and its notes to stderr."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.errors import InputError
from vsir_core.settings import DEFAULTS, Settings

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.datasets.dataset import Dataset

_MOST_NOTES = 40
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


def print_notes(notes: Iterable[object]) -> None:
    """Print notes to stderr, one a line, and cut a long list short.

    Parameters
    ----------
    notes
        Texts, or anything that prints as one. A repeated note is printed once.
    """
    texts = list(dict.fromkeys(str(note) for note in notes))
    for text in texts[:_MOST_NOTES]:
        print(text, file=sys.stderr)
    left_out = len(texts) - _MOST_NOTES
    if left_out > 0:
        print(f"... and {left_out} more notes. See a region's with --region.", file=sys.stderr)


def print_reasons(reasons: Mapping[str, str]) -> None:
    """Print to stderr why regions have no result.

    Parameters
    ----------
    reasons
        The reason for each such region.
    """
    print_notes(f"{region}: {reason}" for region, reason in reasons.items())


def assumed_disease_notes(dataset: "Dataset", settings: Settings) -> list[str]:
    """Warn those who gave their own file, and left the durations at their defaults.

    Parameters
    ----------
    dataset
        The counts, which may know their disease.
    settings
        The settings from the command line.

    Returns
    -------
    list
        One note that names the disease assumed, or none if the disease is known or a duration was changed.
    """
    if dataset.disease or settings.disease is not None:
        return []
    if settings.duration != DEFAULTS.duration or settings.si_mean != DEFAULTS.si_mean:
        return []
    return [f"R assumes {settings.preset.label}'s durations. For another disease, give --disease or -D."]

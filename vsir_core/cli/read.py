"""`vsir read`: the data as the reader understood it, and its warnings about its quality."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Option

from vsir_core.cli.notes import print_notes, print_notes_by_disease
from vsir_core.cli.options import RegionOption, Repeated, select_regions
from vsir_core.cli.output import Output
from vsir_core.cli.source import Source
from vsir_core.datasets.questions import QuestionError
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import DEFAULTS

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.datasets.dataset import Dataset

_FORMATS = ("totals", "periods", "set-aside")


def read(
    source: Source,
    output: Output,
    regions: RegionOption = None,
    table_format: Annotated[
        str,
        Option(
            "--format",
            metavar="|".join(_FORMATS),
            help="periods: every disease, place and group, a row a period. set-aside: the rows not counted.",
        ),
    ] = "totals",
) -> None:
    """Show the data as read, before corrections: by default one disease's running totals, one row a day."""
    if table_format not in _FORMATS:
        raise unknown_name_error("format", table_format, _FORMATS)
    if table_format == "periods":
        table = _periods_with_notes(source, regions or ())
    elif table_format == "set-aside":
        print_notes(source.periods.notes)
        table = source.periods.set_aside_df()
    else:
        table = _one_disease_with_notes(source, regions)
    output.write(table)


def _periods_with_notes(source: Source, regions: Sequence[str]) -> "pd.DataFrame":
    from vsir_core.cli.periods_filter import filter_periods

    periods = filter_periods(source, regions)
    notes = {disease.name: (*periods.notes, *disease.notes) for disease in periods.diseases}
    print_notes_by_disease(periods.notes, notes)
    return periods.to_df()


def _one_disease_with_notes(source: Source, regions: Repeated) -> "pd.DataFrame":
    from vsir_core.counts.prepare import prepare_counts
    from vsir_core.counts.quality import quality_notes

    try:
        dataset = select_regions(source.dataset_of(source.disease), regions)
    except QuestionError as error:
        raise InputError(f"{error} To see them all, use --format periods.") from None
    if dataset.values is not None:
        print_notes(dataset.notes)
        return _values_table(dataset)

    notes = quality_notes(prepare_counts(dataset, DEFAULTS.duration))
    # The table shows spikes as they were reported, so a note that one was spread would mislead.
    print_notes(note for note in notes if note.kind != "spread")
    return dataset.to_df()


def _values_table(dataset: "Dataset") -> "pd.DataFrame":
    """Shares and levels have no running totals, so each period's own value stands on its last day."""
    from vsir_core.datasets.views import periods_of

    table = periods_of(dataset).to_df().rename(columns={"end": "date"})
    return table[["region", "date", "measure", "value", "out_of"]]

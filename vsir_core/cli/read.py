"""`vsir read`: the counts as the reader understood them, and its warnings about their quality."""

from typing import TYPE_CHECKING

from vsir_core.cli.output import Output, print_notes
from vsir_core.settings import DEFAULTS

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def read(selection: "Dataset", output: Output) -> None:
    """Show the counts as read: cumulative, one row a day, before corrections."""
    from vsir_core.counts.prepare import prepare_counts
    from vsir_core.counts.quality import quality_notes

    notes = quality_notes(prepare_counts(selection, DEFAULTS.duration))
    # The table shows spikes as they were reported, so a note that one was spread would mislead.
    print_notes(note for note in notes if note.kind != "spread")
    output.write(selection.to_df())

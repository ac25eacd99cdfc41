from typing import TYPE_CHECKING

from vsir_core.cli.options import Output

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def read(selection: "Dataset", output: Output) -> None:
    """Show the counts as read: cumulative, one row a day, before corrections."""
    from vsir_core.counts.prepare import prepare
    from vsir_core.counts.quality import quality_notes
    from vsir_core.settings import DEFAULTS

    notes = quality_notes(prepare(selection, DEFAULTS.duration))
    output.notes(note for note in notes if note.kind != "spread")
    output.table(selection.to_df())

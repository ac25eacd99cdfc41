"""`vsir report`: a briefing, as a page, a workbook or slides."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import vsir_core as vsir
from vsir_core.cli.notes import print_notes
from vsir_core.cli.options import RegionOption, Repeated
from vsir_core.cli.output import check_suffix
from vsir_core.settings import PAPER_GAMMAS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

_BRIEFING_SUFFIXES = (".html", ".xlsx", ".pptx")


def report(
    dataset: "Dataset",
    settings: Settings,
    output_path: Annotated[
        Path,
        Option("-o", "--output", metavar="FILE", help="A briefing (.html), slides (.pptx) or tables (.xlsx)."),
    ],
    regions: RegionOption = None,
    gamma: Annotated[
        str,
        Option(metavar="RATE", help="A removal rate to draw beside the usual ones."),
    ] = str(PAPER_GAMMAS[0]),
    title: Annotated[str, Option(metavar="TEXT", help="The hand-out's title.")] = "",
    organisation: Annotated[str, Option(metavar="TEXT", help="Who issues it.")] = "",
    remarks: Annotated[str, Option(metavar="TEXT", help="Your own words for the first page.")] = "",
    event: Annotated[Repeated, Option(metavar="DATE:LABEL", help="Mark this on the time charts. Repeats.")] = None,
    map_of: Annotated[str, Option(metavar="verdict|r|rate", help="What the map or the tiles show.")] = "verdict",
) -> None:
    """Write a briefing that opens offline and prints on A4, or a deck of slides."""
    check_suffix(output_path, _BRIEFING_SUFFIXES)
    briefing = vsir.report(
        dataset,
        settings,
        regions=regions,
        gamma=gamma,
        title=title,
        organisation=organisation,
        remarks=remarks,
        events=event or (),
        map_of=map_of,
    )
    briefing.save(output_path)
    print_notes(note for note in dataset.notes if note.kind == "map")

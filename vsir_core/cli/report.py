from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vsir_core.cli.options import Output, Regions, Texts, check_output
from vsir_core.settings import PAPER_GAMMAS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset


def report(
    dataset: "Dataset",
    settings: Settings,
    path: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="A briefing (.html), slides (.pptx) or tables (.xlsx).")
    ],
    region: Regions = None,
    gamma: Annotated[str, Option(metavar="RATE", help="A removal rate to draw beside the usual ones.")] = str(
        PAPER_GAMMAS[0]
    ),
    title: Annotated[str, Option(metavar="TEXT", help="The hand-out's title.")] = "",
    organisation: Annotated[str, Option(metavar="TEXT", help="Who issues it.")] = "",
    remarks: Annotated[str, Option(metavar="TEXT", help="Your own words for the first page.")] = "",
    event: Annotated[Texts, Option(metavar="DATE:LABEL", help="Mark this on the time charts. Repeats.")] = None,
    map_of: Annotated[str, Option(metavar="verdict|r|rate", help="What the map or the tiles show.")] = "verdict",
) -> None:
    """Write a briefing that opens offline and prints on A4, or a deck of slides."""
    from vsir_core.api import calls

    check_output(path, (".html", ".xlsx", ".pptx"))
    words: dict[str, Any] = {"title": title, "organisation": organisation, "remarks": remarks, "events": event or ()}
    calls.report(dataset, settings, regions=region, gamma=gamma, map_of=map_of, **words).save(path)
    Output(path).notes(note for note in dataset.notes if note.kind == "map")

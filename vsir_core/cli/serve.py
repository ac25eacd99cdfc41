"""`vsir serve`: the dashboard. An option given here overrides its VSIR_ variable."""

import sys
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from vsir_core.cli.options import (
    DiseaseOption,
    FlowsOption,
    GroupOption,
    MapOption,
    PairOption,
    PlacesOption,
    WithinOption,
    parse_map_pairs,
)
from vsir_core.datasets.choices import Choices
from vsir_core.paths import APP_FOLDER


def serve(
    choices: Choices,
    sources: Annotated[list[str] | None, Argument(metavar="[SOURCE]...", help="What to open first.")] = None,
    disease: DiseaseOption = None,
    group: GroupOption = None,
    within: WithinOption = None,
    places: PlacesOption = None,
    flows: FlowsOption = None,
    map_file: MapOption = None,
    pair: PairOption = None,
    host: Annotated[str | None, Option(help="The address to listen on.  [default: 127.0.0.1]")] = None,
    port: Annotated[int | None, Option(help="The port; 0 takes any free one.  [default: 8050]")] = None,
    workers: Annotated[int | None, Option(help="Worker processes.  [default: 2]")] = None,
) -> None:
    """Run the dashboard. Other settings come from VSIR_* variables."""
    from vsir_core.serving import run
    from vsir_core.serving.config import PORT, WORKERS, from_environment

    overrides: dict[str, Any] = {}
    if sources:
        overrides["sources"] = tuple(sources)
    if disease:
        overrides["disease"] = disease
    # These go in the link that is printed, so that a link without them still shows everyone, everywhere.
    narrowing = {"group": group, "within": within, "places": places}
    overrides["opening_link"] = {name: value for name, value in narrowing.items() if value}
    if host:
        overrides["host"] = host
    if port is not None:
        overrides["port"] = PORT.check(port)
    if workers is not None:
        overrides["workers"] = WORKERS.check(workers)

    attached = {}
    if flows:
        attached["flows"] = flows
    if map_file:
        attached["map"] = map_file

    # The dashboard lies beside this package in a checkout, and inside it in a wheel.
    sys.path.insert(0, str(APP_FOLDER))
    from app import create_app

    config = replace(from_environment(), choices=choices, attached=attached, pairs=parse_map_pairs(pair), **overrides)
    run.serve(config, create_app)

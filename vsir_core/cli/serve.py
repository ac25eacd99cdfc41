import sys
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from vsir_core.cli.options import Flows, Map, Pairs, map_pairs
from vsir_core.datasets.choices import Choices
from vsir_core.paths import APP_FOLDER


def serve(
    choices: Choices,
    sources: Annotated[list[str] | None, Argument(metavar="[SOURCE]...", help="What to open first.")] = None,
    flows: Flows = None,
    map: Map = None,
    pair: Pairs = None,
    host: Annotated[str | None, Option(help="The address to listen on.  [default: 127.0.0.1]")] = None,
    port: Annotated[int | None, Option(help="The port; 0 takes any free one.  [default: 8050]")] = None,
    workers: Annotated[int | None, Option(help="Worker processes.  [default: 2]")] = None,
) -> None:
    """Run the dashboard. Other settings come from VSIR_* variables."""
    from vsir_core.serving import config, run

    given: dict[str, Any] = {
        "sources": tuple(sources) if sources else None,
        "host": host or None,
        "port": None if port is None else config.PORT.check(port),
        "workers": None if workers is None else config.WORKERS.check(workers),
    }
    attached = {kind: path for kind, path in {"flows": flows, "map": map}.items() if path}
    changes = {name: value for name, value in given.items() if value is not None}
    sys.path.insert(0, str(APP_FOLDER))
    from app import create_app

    run.serve(
        replace(config.from_environment(), choices=choices, attached=attached, pairs=map_pairs(pair), **changes),
        create_app,
    )

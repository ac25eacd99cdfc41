"""Options that several commands share.

A command asks for a group by naming a parameter after it: `dataset`, `choices`, `settings` or `output`.
"""

import functools
import inspect
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vsir_core.datasets.choices import ROLES, Choices
from vsir_core.diseases import DISEASES
from vsir_core.errors import InputError
from vsir_core.settings import DEFAULTS, METHODS, Settings

if TYPE_CHECKING:
    import pandas as pd

    from vsir_core.datasets.dataset import Dataset

Texts = list[str] | None
Flows = Annotated[Path | None, Option(metavar="FILE", help="A table of origin, destination, travellers and date.")]
Map = Annotated[Path | None, Option("--map", metavar="FILE.geojson", help="The regions' shapes.")]
Pairs = Annotated[Texts, Option(metavar="REGION=SHAPE", help="The shape of a region that does not match. Repeats.")]
_MOST_NOTES = 40


def _pairs(option: str, form: str, texts: Texts) -> dict[str, str]:
    for text in texts or []:
        if "=" not in text[1:]:
            raise InputError(f'{option} takes {form}, not "{text}".')
    cuts = [(text, text.index("=", 1)) for text in texts or []]
    return {text[:cut].strip(): text[cut + 1 :].strip() for text, cut in cuts}


def map_pairs(texts: Texts) -> dict[str, str]:
    return _pairs("--pair", "REGION=SHAPE", texts)


def region_and_day(option: str, text: str) -> tuple[str, str]:
    region, colon, day = text.rpartition(":")
    if not colon:
        raise InputError(f'{option} takes REGION:DATE, such as Hubei:2020-02-12, not "{text}".')
    return region, day


def choices(
    column: Annotated[
        Texts, Option(metavar="ROLE=HEADER", help=f"The column of a role, or none. Roles: {', '.join(ROLES)}.")
    ] = None,
    counts: Annotated[str | None, Option(metavar="cumulative|new", help="What the counts are.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="How to read 03/04/2020.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    where: Annotated[Texts, Option(metavar="HEADER=VALUE", help="Keep only these rows.")] = None,
    duplicates: Annotated[str | None, Option(metavar="last|sum", help="Rows of one region and date.")] = None,
    absent: Annotated[str | None, Option(metavar="zero|missing", help="A day with no row of new counts.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1252.")] = None,
    rename: Annotated[Texts, Option(metavar="OLD=NEW", help="Rename a region, or join it to another.")] = None,
    weeks: Annotated[str | None, Option(metavar="iso|mmwr", help="Weeks start on Monday, or on Sunday.")] = None,
    dated: Annotated[str | None, Option(metavar="start|end", help="Which end of its period a date names.")] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="The first date's, if the table has none.")
    ] = None,
    rows: Annotated[str | None, Option(metavar="counts|cases", help="Whether a row is a count or one case.")] = None,
) -> Choices:
    return Choices(
        {role.lower(): header for role, header in _pairs("--column", "ROLE=HEADER", column).items()},
        _pairs("--where", "HEADER=VALUE", where),
        _pairs("--rename", "OLD=NEW", rename),
        *(counts, date_order, decimal, duplicates, absent, sheet, encoding, weeks, dated, year, rows),
    )


def dataset(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="china, world, dengue, files or a folder.")],
    choices: Choices,
    as_of: Annotated[str | None, Option(metavar="DATE", help="Use no data after this day.")] = None,
    spike: Annotated[Texts, Option(metavar="REGION:DATE", help="Spread a reporting spike.")] = None,
    flows: Flows = None,
    map: Map = None,
    pair: Pairs = None,
) -> "Dataset":
    from vsir_core.counts.sources import load

    loaded = load(*sources, flows=flows, map=map, pairs=map_pairs(pair), **vars(choices))
    for text in spike or []:
        loaded = loaded.spread(*region_and_day("--spike", text))
    return loaded.until(as_of) if as_of else loaded


Regions = Annotated[Texts, Option("--region", metavar="NAME", help="Only this region or group. Repeats.")]


def selection(dataset: "Dataset", region: Regions = None) -> "Dataset":
    return dataset.select(region) if region else dataset


def settings(
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = DEFAULTS.method,
    disease: Annotated[
        str | None, Option(metavar="NAME", help=f"Sets D and the serial interval. One of {', '.join(DISEASES)}.")
    ] = None,
    duration: Annotated[
        float | None,
        Option("-D", "--duration", help="Days that a case is infectious.  [default: 14, or the disease's]"),
    ] = None,
    duration_range: Annotated[
        str | None, Option(metavar="LOW:HIGH", help="Widen the interval to hold every D in this range.")
    ] = None,
    window: Annotated[str, Option("-w", "--window", metavar="DAYS|auto", help="Days in each estimate.")] = str(
        DEFAULTS.window
    ),
    smoothing: Annotated[int, Option(metavar="1|3|5", help="Days to average; 1 is off.")] = DEFAULTS.smoothing,
    interval: Annotated[str, Option(metavar="calibrated|published", help="The 95% interval.")] = DEFAULTS.interval,
    recoveries: Annotated[
        str,
        Option(
            metavar="auto|reported|duration",
            help="Who counts as infectious: the cases on the books, or those of the last D days.",
        ),
    ] = DEFAULTS.recoveries,
    verdict: Annotated[
        str,
        Option(metavar="cases|r", help="Judge by the chance that new cases rise, or by R's interval as in the paper."),
    ] = DEFAULTS.verdict,
    incomplete: Annotated[
        str, Option(metavar="DAYS|auto", help="The last days to leave out. auto nowcasts them where it can.")
    ] = str(DEFAULTS.incomplete),
    imports: Annotated[
        str, Option(metavar="apart|local", help="vsir, trend: keep imported cases out of R, or count them as local.")
    ] = DEFAULTS.imports,
    draws: Annotated[int, Option(help="Bootstrap draws.")] = DEFAULTS.draws,
    seed: Annotated[int, Option(help="The same seed gives the same draws.")] = DEFAULTS.seed,
    si_mean: Annotated[float | None, Option(help="renewal, trend: the serial interval's mean, in days.")] = None,
    si_sd: Annotated[float | None, Option(help="renewal, trend: its standard deviation.")] = None,
    si_mean_sd: Annotated[float, Option(help="renewal, trend: the standard error of that mean.")] = DEFAULTS.si_mean_sd,
    alpha: Annotated[float, Option(help="seir, seidr: the daily rate of diagnosis.")] = DEFAULTS.alpha,
    ratio: Annotated[float, Option(help="seidr: how much more the undiagnosed infect.")] = DEFAULTS.ratio,
    knots: Annotated[str, Option(metavar="SIZE|auto", help="spline: the size of each basis.")] = str(DEFAULTS.knots),
    onset: Annotated[str | None, Option(metavar="DATE", help="growth: the day on which t is 0.")] = None,
) -> Settings:
    return Settings(**locals())


@dataclass(frozen=True)
class Output:
    path: Path | None

    def notes(self, notes: Iterable[object]) -> None:
        texts = list(dict.fromkeys(map(str, notes)))
        for text in texts[:_MOST_NOTES]:
            print(text, file=sys.stderr)
        if len(texts) > _MOST_NOTES:
            print(f"... and {len(texts) - _MOST_NOTES} more notes. See a region's with --region.", file=sys.stderr)

    def reasons(self, reasons: dict[str, str]) -> None:
        self.notes(f"{region}: {reason}" for region, reason in reasons.items())

    def table(self, table: "pd.DataFrame") -> None:
        from vsir_core.reports.table_files import csv_chunks, save_table

        if self.path:
            save_table(table, self.path)
        else:
            sys.stdout.buffer.writelines(csv_chunks(table))
            sys.stdout.buffer.flush()


def assumed_disease(dataset: "Dataset", settings: Settings) -> list[str]:
    """A note for those who gave their own file and left the durations unchosen."""
    unchosen = settings.disease is None and (settings.duration, settings.si_mean) == (
        DEFAULTS.duration,
        DEFAULTS.si_mean,
    )
    if dataset.disease or not unchosen:
        return []
    return [f"R assumes {settings.preset.label}'s durations. For another disease, give --disease or -D."]


def check_output(path: Path, formats: tuple[str, ...]) -> None:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: the name after -o must end in {' or '.join(formats)}.")


def output(
    path: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="A .csv, .xlsx or .json file.")] = None,
) -> Output:
    if path:
        check_output(path, (".csv", ".xlsx", ".json"))
    return Output(path)


# Cheap checks come first, so that a bad option is refused before a large file is read.
_GROUPS: dict[str, Callable[..., Any]] = {g.__name__: g for g in (output, settings, choices, dataset, selection)}


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        found += _parameters(_GROUPS[name]) if name in _GROUPS else [parameter.replace(kind=parameter.KEYWORD_ONLY)]
    return found


def _call(function: Callable[..., Any], given: dict[str, Any]) -> Any:
    names = inspect.signature(function).parameters
    groups = {name: _call(group, given) for name, group in _GROUPS.items() if name in names}
    return function(**{name: groups[name] if name in groups else given[name] for name in names})


def _refuse_overwrite(given: dict[str, Any]) -> None:
    target = given.get("path")
    for source in given.get("sources") or []:
        if target and target.exists() and Path(source).exists() and target.samefile(source):
            raise InputError(f"{target} is also the source, and would be overwritten. Choose another name with -o.")


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer should see it, with each group spelled out as its options."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        _refuse_overwrite(given)
        # Settings are checked before any data is loaded, so this built-in dataset's disease is named here.
        if given.get("sources") == ["dengue"]:
            given["disease"] = given.get("disease") or "dengue"
        _call(command, given)

    parameters = _parameters(command)
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del run.__wrapped__
    return run

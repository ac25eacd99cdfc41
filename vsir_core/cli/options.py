"""The options that several commands share: how to read the files, which data to use, and how to estimate.

Each group of options is a function, which `option_groups` calls for the commands that ask for it.
The `help` beside a parameter is its description.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vsir_core.cli.progress import progress_bar
from vsir_core.cli.source import Source
from vsir_core.datasets.choices import ROLES, Choices
from vsir_core.diseases import DISEASES
from vsir_core.errors import InputError
from vsir_core.settings import DEFAULTS, METHODS, Settings

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset

# The values of an option that may be given several times, or None if it was not given.
Repeated = list[str] | None

RegionOption = Annotated[
    Repeated,
    Option("--region", metavar="NAME", help="Only this region, or set of regions. Repeats."),
]
DiseaseOption = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help=f"A disease of the file, or a preset. These set D and the serial interval: {', '.join(DISEASES)}.",
    ),
]
GroupOption = Annotated[
    str | None,
    Option(metavar="NAME", help="An age band, a sex or another group.  [default: everyone]"),
]
WithinOption = Annotated[
    str | None,
    Option(metavar="PLACE", help="Take the parts of this place as the regions."),
]
PlacesOption = Annotated[
    str | None,
    Option(metavar="LEVEL", help="Take this level of places as the regions, by its header."),
]
FlowsOption = Annotated[
    Path | None,
    Option(metavar="FILE", help="A table of origin, destination, travellers and date."),
]
MapOption = Annotated[
    Path | None,
    Option("--map", metavar="FILE.geojson", help="The regions' shapes."),
]
PairOption = Annotated[
    Repeated,
    Option(metavar="REGION=SHAPE", help="The shape of a region that does not match. Repeats."),
]


def parse_choices(
    column: Annotated[
        Repeated,
        Option(metavar="ROLE=HEADER", help=f"The column of a role, or none. Roles: {', '.join(ROLES)}."),
    ] = None,
    counts: Annotated[str | None, Option(metavar="cumulative|new", help="What the counts are.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="How to read 03/04/2020.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    where: Annotated[Repeated, Option(metavar="HEADER=VALUE", help="Keep only these rows.")] = None,
    duplicates: Annotated[str | None, Option(metavar="last|sum", help="Rows of one region and date.")] = None,
    absent: Annotated[str | None, Option(metavar="zero|missing", help="A day with no row of new counts.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1252.")] = None,
    rename: Annotated[Repeated, Option(metavar="OLD=NEW", help="Rename a region, or join it to another.")] = None,
    weeks: Annotated[str | None, Option(metavar="iso|mmwr", help="Weeks start on Monday, or on Sunday.")] = None,
    dated: Annotated[str | None, Option(metavar="start|end", help="Which end of its period a date names.")] = None,
    year: Annotated[
        int | None,
        Option("--year", metavar="YEAR", help="The first date's, if the table has none."),
    ] = None,
    rows: Annotated[str | None, Option(metavar="counts|cases", help="Whether a row is a count or one case.")] = None,
    measure: Annotated[
        str | None,
        Option(metavar="count|share|level", help="Whether the value is cases, a percentage, or such as a rate."),
    ] = None,
) -> Choices:
    """Build the option group `choices`, which settles what a file leaves open.

    Parameters
    ----------
    column, where, rename
        Texts of the form NAME=VALUE, for the fields `columns`, `where` and `rename` of `Choices`.
    counts, date_order, sheet, duplicates, absent, decimal, encoding, weeks, dated, year, rows, measure
        The fields of `Choices` with these names.

    Returns
    -------
    Choices
        The checked choices. The reader detects whatever was not given.
    """
    header_of_role = _parse_assignments("--column", "ROLE=HEADER", column)
    return Choices(
        columns={role.lower(): header for role, header in header_of_role.items()},
        where=_parse_assignments("--where", "HEADER=VALUE", where),
        rename=_parse_assignments("--rename", "OLD=NEW", rename),
        counts=counts,
        date_order=date_order,
        decimal=decimal,
        duplicates=duplicates,
        absent=absent,
        sheet=sheet,
        encoding=encoding,
        weeks=weeks,
        dated=dated,
        year=year,
        rows=rows,
        measure=measure,
    )


def load_source(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="A built-in dataset, files or a folder.")],
    choices: Choices,
    disease: DiseaseOption = None,
    group: GroupOption = None,
    within: WithinOption = None,
    places: PlacesOption = None,
    as_of: Annotated[str | None, Option(metavar="DATE", help="Use no data after this day.")] = None,
    spike: Annotated[Repeated, Option(metavar="REGION:DATE", help="Spread a reporting spike.")] = None,
    flows: FlowsOption = None,
    map_file: MapOption = None,
    pair: PairOption = None,
) -> Source:
    """Build the option group `source`, by reading the sources.

    Parameters
    ----------
    sources
        One built-in name, or files and folders.
    choices
        The option group of that name.
    disease, group, within, places
        The part of the data to use, as `view` takes them.
    as_of
        The last day to use.
    spike
        The reporting spikes to spread over earlier days, each as REGION:DATE.
    flows
        A table of travellers between the regions.
    map_file
        A GeoJSON file of the regions' shapes.
    pair
        The shapes of regions whose names do not match the map's, each as REGION=SHAPE.

    Returns
    -------
    Source
        All that the sources hold, with these options.
    """
    from vsir_core.counts.sources import load_periods

    spikes = [parse_region_and_day("--spike", text) for text in spike or []]
    pairs = parse_map_pairs(pair)
    with progress_bar("Reading") as progress:
        periods = load_periods(*sources, progress=progress, **vars(choices))
    return Source(periods, disease, group, within, places, as_of, spikes, flows, map_file, pairs)


def open_dataset(source: Source) -> "Dataset":
    """Build the option group `dataset`, for a command that needs one disease.

    Parameters
    ----------
    source
        The option group of that name.

    Returns
    -------
    Dataset
        Every region of the chosen disease, group and places.

    Raises
    ------
    InputError
        If the sources hold several diseases, and none was named.
    """
    return source.dataset_of(source.disease)


def select_regions(dataset: "Dataset", regions: Repeated) -> "Dataset":
    """Cut a dataset down, for a command that has no use for the other regions.

    Parameters
    ----------
    dataset
        The counts of every region.
    regions
        The regions or groups named with --region.

    Returns
    -------
    Dataset
        Those regions, or all if none was named.
    """
    return dataset.select(regions) if regions else dataset


def parse_setting_options(
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = DEFAULTS.method,
    duration: Annotated[
        float | None,
        Option("-D", "--duration", help="Days that a case is infectious.  [default: 14, or the disease's]"),
    ] = None,
    duration_range: Annotated[
        str | None,
        Option(metavar="LOW:HIGH", help="Widen the interval to hold every D in this range."),
    ] = None,
    window: Annotated[
        str,
        Option("-w", "--window", metavar="DAYS|auto", help="Days in each estimate."),
    ] = str(DEFAULTS.window),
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
        str,
        Option(metavar="DAYS|auto", help="The last days to leave out. auto nowcasts them where it can."),
    ] = str(DEFAULTS.incomplete),
    imports: Annotated[
        str,
        Option(metavar="apart|local", help="vsir, trend: keep imported cases out of R, or count them as local."),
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
) -> dict[str, Any]:
    """Build the option group `setting_options`: the settings as given, before the disease is known.

    Parameters
    ----------
    method, duration, duration_range, window, smoothing, interval, recoveries, verdict, incomplete, imports
        The fields of `Settings` with these names. Those that may be "auto" or a range arrive as text.
    draws, seed, si_mean, si_sd, si_mean_sd, alpha, ratio, knots, onset
        Likewise. A duration or a serial interval that is None comes from the disease.

    Returns
    -------
    dict
        The value of each of these fields.
    """
    # The only local names so far are the parameters, and each is a field of Settings.
    options = dict(locals())
    # A bad value is refused now, before any file is read.
    Settings(**options)
    return options


def settle_settings(setting_options: dict[str, Any], dataset: "Dataset") -> Settings:
    """Build the option group `settings`, for a command that works on one disease.

    Parameters
    ----------
    setting_options, dataset
        The option groups of those names.

    Returns
    -------
    Settings
        Those that were given. Other durations are those of the disease's preset.
    """
    return Settings(disease=dataset.disease, **setting_options)


def parse_map_pairs(texts: Repeated) -> dict[str, str]:
    """Read the values of --pair.

    Parameters
    ----------
    texts
        Each of the form REGION=SHAPE.

    Returns
    -------
    dict
        The name of each region's shape.
    """
    return _parse_assignments("--pair", "REGION=SHAPE", texts)


def parse_task_ids(texts: Repeated) -> dict[str, str]:
    """Read the values of --task-id.

    Parameters
    ----------
    texts
        Each of the form COLUMN=VALUE.

    Returns
    -------
    dict
        The value for each of the hub's columns.
    """
    return _parse_assignments("--task-id", "COLUMN=VALUE", texts)


def parse_region_and_day(flag: str, text: str) -> tuple[str, str]:
    """Split a value of the form REGION:DATE at its last colon.

    Parameters
    ----------
    flag
        The option that was given the value, to name in an error.
    text
        The value.

    Returns
    -------
    tuple
        The region and the date, both as unchecked text.

    Raises
    ------
    InputError
        If there is no colon.
    """
    region, colon, day = text.rpartition(":")
    if not colon:
        raise InputError(f'{flag} takes REGION:DATE, such as Hubei:2020-02-12, not "{text}".')
    return region, day


def _parse_assignments(flag: str, expected_form: str, texts: Repeated) -> dict[str, str]:
    assignments = {}
    for text in texts or []:
        # The search skips the first character, since a name may itself begin with "=".
        equals_sign = text.find("=", 1)
        if equals_sign < 0:
            raise InputError(f'{flag} takes {expected_form}, not "{text}".')
        name = text[:equals_sign].strip()
        assignments[name] = text[equals_sign + 1 :].strip()
    return assignments

"""A weekly forecast as a submission to one hub, in that hub's own columns and codes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vsir_core.counts.period_values import PERCENT
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.forecasts.hub_rounds import HubRound, choose_round
from vsir_core.forecasts.hub_tasks import HubTask, read_rounds
from vsir_core.forecasts.weekly_quantiles import LEVELS, WeeklyForecast

_MAX_EXAMPLES = 4
# As in "cases per 100,000 population".
_RATE_UNITS = re.compile(r"\bper\s+\d", re.IGNORECASE)


class Submission(NamedTuple):
    """A submission, with what its sender should check.

    Attributes
    ----------
    table
        One row for each location, horizon and quantile.
    notes
        Sentences on the round that was chosen, and on what the hub may object to.
    left_out
        The regions that the hub has no code for.
    """

    table: pd.DataFrame
    notes: list[str]
    left_out: list[str]


def hub_submission(
    forecast: WeeklyForecast,
    hub: str | Path,
    target: str,
    horizon_zero: int | None = None,
    task_ids: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Write a forecast as a submission to one hub, with its target name, round, horizons and location codes.

    The round is one dated within two weeks of the data's last day. One that is still due comes first, and then the
    one that takes most of the four weeks ahead. Shares become proportions for a target that is one.

    Parameters
    ----------
    forecast
        The weekly forecast, as `outlook` or `weekly_forecast` makes it.
    hub
        The path of the hub's tasks.json.
    target
        The id of one of its weekly targets, such as "wk inc flu hosp".
    horizon_zero
        The days from a round's date to the last day of the week that the hub calls horizon 0: 0 for FluSight, and -10
        for RespiCast. It is needed only where tasks.json does not settle it. If the round has no date, count from the
        data's last day.
    task_ids
        Values for the hub's other columns, such as ``{"age_group": "0-130"}``. The round's date picks that round.

    Returns
    -------
    DataFrame
        One row for each location, horizon and quantile, ready to save as CSV. Regions that have no forecast, or
        that the hub has no code for, are left out.

    Raises
    ------
    InputError
        If the file is not a tasks.json, the target is not weekly with quantiles or is of another measure, the hub has
        no round or location for this forecast, it requires a horizon or quantile that the forecast lacks, or
        `horizon_zero` or `task_ids` is needed.
    """
    return prepare_submission(forecast, read_rounds(hub, target), horizon_zero, task_ids or {}).table


def prepare_submission(
    forecast: WeeklyForecast,
    rounds: list[list[HubTask]],
    horizon_zero: int | None,
    task_ids: Mapping[str, object],
) -> Submission:
    """Make a submission and its notes.

    Parameters
    ----------
    forecast
        The weekly forecast. Levels between its own are interpolated.
    rounds
        What the hub accepts, from `read_rounds`.
    horizon_zero, task_ids
        As for `hub_submission`.

    Returns
    -------
    Submission
        The rows of every task of the round that fits the forecast.

    Raises
    ------
    InputError
        If the hub has no round or location for this forecast, or requires something that it lacks.
    """
    _require_same_measure(forecast, rounds[-1][0])
    for column, value in task_ids.items():
        rounds = _narrow(rounds, column, str(value))
    hub_round = choose_round(rounds, forecast.origin, forecast.target_ends, horizon_zero)
    tasks = _tasks_to_fill(hub_round, forecast.dataset)
    constants = _constant_columns(tasks)

    rows = []
    matched_regions: set[str] = set()
    for task in tasks:
        codes = _location_codes(forecast.dataset, task)
        matched_regions.update(codes)
        rows += _task_rows(forecast, hub_round, task, codes, constants)

    key_columns = [*tasks[0].allowed, "output_type", "output_type_id"]
    # Tasks may overlap, and a hub takes each row once.
    table = pd.DataFrame(rows, columns=[*key_columns, "value"]).drop_duplicates(key_columns, ignore_index=True)
    left_out = [region for region in forecast.dataset.regions if region not in matched_regions]
    return Submission(table, _notes(forecast, hub_round, set(table["location"])), left_out)


def _require_same_measure(forecast: WeeklyForecast, task: HubTask) -> None:
    if forecast.unit is not Unit.WEEK:
        raise InputError(f'"{task.target}" is weekly, and this forecast is {forecast.unit.adjective}.')
    wants_share = task.maximum <= PERCENT
    if wants_share and forecast.measure is not Measure.SHARE:
        raise InputError(f'"{task.target}" is a share, and this forecast is of {forecast.measure}s.')
    if forecast.measure is Measure.SHARE and not wants_share:
        raise InputError(f'This forecast is of shares, and the hub does not describe "{task.target}" as one.')
    if forecast.measure is Measure.LEVEL and task.whole_numbers:
        raise InputError(f'"{task.target}" is a count, and this forecast is of levels.')


def _columns_from_forecast(task: HubTask) -> set[str | None]:
    return {"location", "horizon", task.end_column}


def _narrow(rounds: list[list[HubTask]], column: str, value: str) -> list[list[HubTask]]:
    """Keep the tasks that allow a value in a column, and in them only that value."""
    all_tasks = [task for tasks in rounds for task in tasks]
    columns = [name for task in all_tasks for name in task.allowed if name not in _columns_from_forecast(task)]
    if column not in columns:
        raise unknown_name_error("task id to choose", column, dict.fromkeys(columns))
    values = {str(allowed): allowed for task in all_tasks for allowed in task.allowed.get(column, ())}
    if value not in values:
        raise unknown_name_error(column, value, values)

    narrowed = []
    for tasks in rounds:
        fitting = [task for task in tasks if values[value] in task.allowed.get(column, ())]
        narrowed.append([replace(task, allowed=task.allowed | {column: [values[value]]}) for task in fitting])
    return narrowed


def _tasks_to_fill(hub_round: HubRound, dataset: Dataset) -> list[HubTask]:
    """The round's tasks that ask only for quantiles that vsir estimates, and have a code for some region."""
    tasks = [task for task in hub_round.tasks if task.levels]
    tasks = [task for task in tasks if task.levels[0] >= LEVELS[0] and task.levels[-1] <= LEVELS[-1]]
    if not tasks:
        raise InputError(f"The hub wants quantiles beyond {LEVELS[0]} and {LEVELS[-1]}, which vsir does not estimate.")
    with_regions = [task for task in tasks if _location_codes(dataset, task)]
    if not with_regions:
        raise InputError(
            f"No region has one of the hub's location codes, such as {_examples(tasks[0].allowed['location'])}. "
            "Add a column of them, or use --rename."
        )
    return with_regions


def _examples(values: list[Any]) -> str:
    return ", ".join(map(str, values[:_MAX_EXAMPLES]))


def _constant_columns(tasks: list[HubTask]) -> dict[str, Any]:
    """The one value of each column that neither the forecast nor the round fills, such as the target."""
    choices: dict[str, dict[Any, None]] = defaultdict(dict)
    for task in tasks:
        for column in task.allowed:
            if column != task.round_column and column not in _columns_from_forecast(task):
                choices[column] |= dict.fromkeys(task.allowed[column])

    constants = {}
    for column, values in choices.items():
        if len(values) > 1:
            raise InputError(
                f'The hub also wants "{column}", such as {_examples(list(values))}. '
                f"Say which this forecast is of, with --task-id {column}=VALUE."
            )
        constants[column] = next(iter(values), None)
    return constants


def _location_key(name: object) -> str:
    """Without case or leading zeros, so that "06" matches 6."""
    return str(name).casefold().lstrip("0")


def _location_codes(dataset: Dataset, task: HubTask) -> dict[str, str]:
    """The hub's code for each region that has one, by its name or by a code beside it in the file."""
    hub_codes = {_location_key(code): code for code in task.allowed["location"]}
    aliases = defaultdict(list)
    for alias, region in dataset.aliases.items():
        aliases[region].append(alias)

    codes = {}
    for region in dataset.regions:
        keys = [_location_key(name) for name in (region, *aliases[region])]
        matches = [hub_codes[key] for key in keys if key in hub_codes]
        if matches and matches[0]:
            codes[region] = matches[0]
    return codes


def _task_rows(
    forecast: WeeklyForecast, hub_round: HubRound, task: HubTask, codes: dict[str, str], constants: dict[str, Any]
) -> list[dict[str, Any]]:
    horizons = hub_round.horizons(task, forecast.target_ends)
    missing = set(task.required.get("horizon", ())) - set(horizons.values())
    if missing:
        raise InputError(f"The hub requires horizon {min(missing)}, and vsir forecasts only the four weeks ahead.")
    is_proportion = task.maximum <= 1
    scale = 1 / PERCENT if is_proportion else 1.0
    week_index = {week_end: index for index, week_end in enumerate(forecast.target_ends)}

    rows = []
    for region, code in codes.items():
        if region in forecast.reasons:
            continue
        for week_end, horizon in horizons.items():
            known: dict[str | None, Any] = {
                task.round_column: str(hub_round.day),
                task.end_column: str(week_end),
                "horizon": horizon if task.horizons else None,
                "location": code,
            }
            task_ids = {column: known.get(column, constants.get(column)) for column in task.allowed}
            quantiles = forecast.quantiles[forecast.dataset.rows[region], week_index[week_end]]
            values = np.clip(scale * np.interp(task.levels, LEVELS, quantiles), task.minimum, task.maximum)
            for probability, value in zip(task.levels, values, strict=True):
                output = {"output_type": "quantile", "output_type_id": probability}
                rows.append({**task_ids, **output, "value": round(value) if task.whole_numbers else value})
    return rows


def _notes(forecast: WeeklyForecast, hub_round: HubRound, locations: set[str]) -> list[str]:
    notes = []
    task = hub_round.tasks[0]
    if task.horizons:
        which_round = f"the round of {hub_round.day}" if task.round_days else "this round"
        notes.append(f"In {which_round}, horizon 0 is taken to be the week that ends on {hub_round.horizon_zero_end}.")
    # A file of rates can pass for one of counts, so this is no reason to refuse.
    if forecast.measure is Measure.COUNT and _RATE_UNITS.search(task.units):
        notes.append(f'Warning: the hub wants "{task.units}", and the file was read as counts. Nothing is converted.')
    missing = [code for task in hub_round.tasks for code in task.required["location"] if code not in locations]
    if missing:
        notes.append(f"Warning: the hub requires locations that have no forecast here, such as {_examples(missing)}.")
    return notes

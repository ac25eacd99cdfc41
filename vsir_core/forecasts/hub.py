"""A weekly forecast as a submission to one hub, by that hub's own tasks.json (the hubverse format)."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK
from vsir_core.counts.period_values import PERCENT
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast

# What hubs call the column of a target week's last day.
_END_DATE_COLUMNS = ("target_end_date", "target_date")
# A target that cannot exceed this is a proportion or a percentage.
_LARGEST_SHARE = 100
# A round can take a forecast if it is dated on the data's last day, or fewer than this many days after.
_ROUND_WINDOW_DAYS = 14

_JsonObject = dict[str, Any]


@dataclass(frozen=True)
class HubTask:
    """What a hub accepts for one target.

    Attributes
    ----------
    round_column
        The column that holds a round's date.
    allowed
        The hub's task id columns in its order, each with the values that it allows.
    required_horizons
        The horizons that every submission must have, as the hub numbers them.
    levels
        The probabilities of the quantiles, in ascending order.
    whole_numbers
        Whether values must be rounded.
    target
        The target's id.
    maximum
        The largest value that the hub accepts, which tells a proportion or a percentage from a count.
    """

    round_column: str
    allowed: dict[str, list[Any]]
    required_horizons: list[int]
    levels: list[float]
    whole_numbers: bool
    target: str = ""
    maximum: float = np.inf


class _TargetEntry(NamedTuple):
    """The parts of tasks.json that describe one target."""

    hub_round: _JsonObject
    model_task: _JsonObject
    metadata: _JsonObject


class _Round(NamedTuple):
    day: date
    hub_horizons: dict[int, int]  # for each of the forecast's horizons that can be submitted, the hub's number


def read_task(path: str | Path, target: str | None) -> HubTask:
    """Read what a hub accepts for one of its targets.

    Parameters
    ----------
    path
        The hub's tasks.json.
    target
        The target's id, such as "wk inc flu hosp".

    Returns
    -------
    HubTask
        The columns, values and quantiles that a submission may have.

    Raises
    ------
    InputError
        If the file cannot be read as a tasks.json, or the target is not one of its weekly ones with quantiles.
    """
    try:
        targets = _weekly_quantile_targets(json.loads(Path(path).read_bytes())["rounds"])
        if target not in targets:
            raise unknown_name_error("weekly target with quantiles", target or "", targets)
        return _as_task(targets[target], target, path)
    except InputError:
        # It is a ValueError too, and has the better message.
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a hub's tasks.json.") from None


def _weekly_quantile_targets(rounds: list[_JsonObject]) -> dict[str, _TargetEntry]:
    targets = {}
    for hub_round in rounds:
        for model_task in hub_round["model_tasks"]:
            for metadata in model_task["target_metadata"]:
                if "quantile" not in model_task["output_type"]:
                    continue
                if metadata.get("is_step_ahead") and metadata.get("time_unit") == "week":
                    targets[str(metadata["target_id"])] = _TargetEntry(hub_round, model_task, metadata)
    return targets


def _required_and_optional(values: _JsonObject) -> list[Any]:
    required = values.get("required") or ()
    optional = values.get("optional") or ()
    return [*required, *optional]


def _as_task(entry: _TargetEntry, target: str, path: str | Path) -> HubTask:
    task_ids = entry.model_task["task_ids"]
    allowed = {column: _required_and_optional(values) for column, values in task_ids.items()}
    target_keys = entry.metadata.get("target_keys") or {}
    for column, value in target_keys.items():
        allowed[column] = [value]

    quantile = entry.model_task["output_type"]["quantile"]
    round_column = entry.hub_round["round_id"]
    if not {round_column, "horizon", "location"} <= allowed.keys():
        raise InputError(f"{path}: the hub must have a date for each round, a horizon and a location.")

    return HubTask(
        round_column=round_column,
        allowed=allowed,
        required_horizons=task_ids["horizon"].get("required") or [],
        levels=sorted(_required_and_optional(quantile["output_type_id"])),
        whole_numbers=quantile["value"]["type"] == "integer" or entry.metadata.get("target_units") == "count",
        target=target,
        maximum=quantile["value"].get("maximum", np.inf),
    )


def _open_rounds(task: HubTask, last_day: date) -> list[_Round]:
    """The rounds dated soon after the data's last day, earliest first."""
    rounds = []
    for day in sorted(map(date.fromisoformat, task.allowed[task.round_column])):
        days_later = (day - last_day).days
        if not 0 <= days_later < _ROUND_WINDOW_DAYS:
            continue
        # The hub counts its horizons from the round's date, and the forecast from the data's last day.
        weeks_later = round(days_later / DAYS_PER_WEEK)
        hub_horizons = {}
        for horizon in HORIZONS.tolist():
            if horizon - weeks_later in task.allowed["horizon"]:
                hub_horizons[horizon] = horizon - weeks_later
        rounds.append(_Round(day, hub_horizons))
    return rounds


def _allows_end_date(task: HubTask, end_date: date) -> bool:
    """Whether a target week may end on this day. A hub that lists no end dates allows any."""
    for column in _END_DATE_COLUMNS:
        if column in task.allowed:
            return not task.allowed[column] or str(end_date) in task.allowed[column]
    return True


def _best_round(task: HubTask, last_day: date) -> _Round:
    """The round in which most of the weeks ahead can be submitted."""
    rounds = _open_rounds(task, last_day)
    if not rounds or not _allows_end_date(task, last_day + timedelta(weeks=1)):
        raise InputError(
            f"The hub has no round for weeks that end like the data, on {last_day:%A %Y-%m-%d}. Try --as-of."
        )

    best = max(rounds, key=lambda hub_round: len(hub_round.hub_horizons))
    missing = set(task.required_horizons) - set(best.hub_horizons.values())
    if missing:
        raise InputError(f"The hub requires horizon {min(missing)}, and vsir forecasts only the four weeks ahead.")

    hub_horizons = {}
    for horizon, hub_horizon in best.hub_horizons.items():
        if _allows_end_date(task, last_day + timedelta(weeks=horizon)):
            hub_horizons[horizon] = hub_horizon
    return _Round(best.day, hub_horizons)


def _location_key(name: object) -> str:
    """Without case or leading zeros, so that "06" matches 6."""
    return str(name).casefold().lstrip("0")


def location_codes(dataset: Dataset, task: HubTask) -> dict[str, str]:
    """Match regions to the hub's locations, by their names or by a code beside them in the file.

    Parameters
    ----------
    dataset
        The regions, with their other names.
    task
        The hub's task.

    Returns
    -------
    dict
        The hub's code for each region that has one.

    Raises
    ------
    InputError
        If no region has one.
    """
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
    if not codes:
        examples = ", ".join(map(str, task.allowed["location"][:4]))
        raise InputError(
            f"No region has one of the hub's location codes, such as {examples}. Add a column of them, or use --rename."
        )
    return codes


def _task_id_values(task: HubTask, known: dict[str, object]) -> list[object]:
    """One value for each task id column: the known one, or else the only one that the hub allows."""
    values = []
    for column, allowed in task.allowed.items():
        if column in known:
            values.append(known[column])
        elif len(allowed) > 1:
            raise InputError(f'The hub also wants "{column}", which vsir cannot fill in.')
        else:
            values.append(allowed[0] if allowed else None)
    return values


def _factor_to_hub_scale(forecast: WeeklyForecast, task: HubTask) -> float:
    """What to multiply the forecast by. It raises an InputError if the target is of another kind."""
    if forecast.unit is not Unit.WEEK:
        raise InputError(f'"{task.target}" is weekly, and this forecast is {forecast.unit.adjective}.')
    wants_share = task.maximum <= _LARGEST_SHARE
    if wants_share and forecast.measure is not Measure.SHARE:
        raise InputError(f'"{task.target}" is a share, and this forecast is of {forecast.measure}s.')
    if forecast.measure is Measure.SHARE and not wants_share:
        raise InputError(f'This forecast is of shares, and the hub does not describe "{task.target}" as one.')
    if forecast.measure is Measure.LEVEL and task.whole_numbers:
        raise InputError(f'"{task.target}" is a count, and this forecast is of levels.')
    is_proportion = task.maximum <= 1
    return 1 / PERCENT if is_proportion else 1.0


def submission_table(forecast: WeeklyForecast, task: HubTask) -> pd.DataFrame:
    """Write a forecast in a hub's own columns and codes.

    Parameters
    ----------
    forecast
        The weekly forecast. Levels between its own are interpolated.
    task
        What the hub accepts.

    Returns
    -------
    DataFrame
        One row for each location, horizon and quantile.

    Raises
    ------
    InputError
        If the hub has no round or location for this forecast, or requires something that it lacks.
    """
    dataset = forecast.dataset
    factor = _factor_to_hub_scale(forecast, task)
    if task.levels[0] < LEVELS[0] or task.levels[-1] > LEVELS[-1]:
        raise InputError(f"The hub wants quantiles beyond {LEVELS[0]} and {LEVELS[-1]}, which vsir does not estimate.")
    hub_round = _best_round(task, forecast.origin)

    rows = []
    for region, code in location_codes(dataset, task).items():
        if region in forecast.reasons:
            continue
        for horizon, hub_horizon in hub_round.hub_horizons.items():
            known = {task.round_column: str(hub_round.day), "horizon": hub_horizon, "location": code}
            for column in _END_DATE_COLUMNS:
                known[column] = str(forecast.target_ends[horizon - 1])
            task_ids = _task_id_values(task, known)

            values = np.interp(task.levels, LEVELS, forecast.quantiles[dataset.rows[region], horizon - 1])
            values = np.minimum(factor * values, task.maximum)
            for probability, value in zip(task.levels, values, strict=True):
                rows.append((*task_ids, "quantile", probability, round(value) if task.whole_numbers else value))
    return pd.DataFrame(rows, columns=[*task.allowed, "output_type", "output_type_id", "value"])


def hub_submission(forecast: WeeklyForecast, hub: str | Path, target: str) -> pd.DataFrame:
    """Write a forecast as a submission to one hub, with its target name, round, horizons and location codes.

    The round is the one, dated within two weeks of the data's last day, that takes most of the four weeks ahead.
    Shares become proportions for a target whose maximum is 1 or less.

    Parameters
    ----------
    forecast
        The weekly forecast, as `outlook` or `weekly_forecast` makes it.
    hub
        The path of the hub's tasks.json.
    target
        The id of one of its weekly targets, such as "wk inc flu hosp".

    Returns
    -------
    DataFrame
        One row for each location, horizon and quantile, ready to save as CSV. Regions that have no forecast, or
        that the hub has no code for, are left out.

    Raises
    ------
    InputError
        If the file is not a tasks.json, the target is not weekly with quantiles or is of another measure, the hub has
        no round or location for this forecast, or it requires a horizon, quantile or column that the forecast lacks.
    """
    return submission_table(forecast, read_task(hub, target))

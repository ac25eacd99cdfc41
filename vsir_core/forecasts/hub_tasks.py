"""What a forecast hub accepts for one target, read from its tasks.json (the hubverse format)."""

import json
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from vsir_core.counts.period_values import PERCENT
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.forecasts.weekly_quantiles import LEVELS

# What hubs call the column of a target week's last day.
_END_DATE_COLUMNS = ("target_end_date", "target_date")
# What they call the date that horizons count from. It need not be the column that names the round.
_ORIGIN_COLUMNS = ("origin_date", "reference_date")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CUMULATIVE = re.compile(r"(?<![a-z])cum(ulative)?(?![a-z])", re.IGNORECASE)

_JsonObject = dict[str, Any]


@dataclass(frozen=True)
class HubTask:
    """One of a hub's `model_tasks`, narrowed to one target. Every combination of its values is valid.

    Attributes
    ----------
    target
        The target's id.
    units
        The target's units, in the hub's words.
    allowed
        The task id columns in the hub's order, each with the values that it allows.
    required
        For the same columns, the values that a submission must have.
    round_column, end_column
        The columns of the round's date and of the target week's last day, or None where there is none.
    round_days
        The dates of the rounds. Empty if the round has only a name.
    end_days
        The days on which a target week may end. Empty if the hub lists none.
    levels
        The probabilities of the quantiles, in ascending order.
    whole_numbers
        Whether values must be rounded.
    minimum, maximum
        The bounds on a value. The maximum tells a proportion or a percentage from a count.
    due
        The last day for a submission, or its distance in days from the round's date, if either is known.
    """

    target: str
    units: str
    allowed: dict[str, list[Any]]
    required: dict[str, list[Any]]
    round_column: str | None
    end_column: str | None
    round_days: list[date]
    end_days: list[date]
    levels: list[float]
    whole_numbers: bool
    minimum: float
    maximum: float
    due: date | int | None

    @property
    def horizons(self) -> list[int]:
        """The horizons as the hub numbers them. Empty if it names a week by its last day alone."""
        return self.allowed.get("horizon", [])


def read_rounds(path: str | Path, target: str | None) -> list[list[HubTask]]:
    """Read what a hub accepts for one of its targets.

    Parameters
    ----------
    path
        The hub's tasks.json.
    target
        The target's id, such as "wk inc flu hosp".

    Returns
    -------
    list
        For each entry of `rounds` that has the target, its tasks with quantiles. There is at least one.

    Raises
    ------
    InputError
        If the file cannot be read as a tasks.json, or the target is not one of its weekly ones with quantiles.
    """
    try:
        return _rounds_with_target(json.loads(Path(path).read_bytes())["rounds"], target or "")
    except InputError:
        # It is a ValueError too, and has the better message.
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is not a hub's tasks.json.") from None


def _rounds_with_target(hub_rounds: list[_JsonObject], target: str) -> list[list[HubTask]]:
    rounds = []
    known_targets: dict[str, _JsonObject] = {}
    for hub_round in hub_rounds:
        tasks = []
        for model_task in hub_round["model_tasks"]:
            targets = _weekly_quantile_targets(model_task)
            known_targets |= targets
            if target in targets:
                tasks.append(_as_task(hub_round, model_task, targets[target]))
        if tasks:
            rounds.append(tasks)
    if not rounds:
        raise unknown_name_error("weekly target with quantiles", target, known_targets)
    if _CUMULATIVE.search(f"{target} {known_targets[target].get('target_name', '')}"):
        raise InputError(f'"{target}" is cumulative, and vsir forecasts each week by itself.')
    return rounds


def _weekly_quantile_targets(model_task: _JsonObject) -> dict[str, _JsonObject]:
    """The metadata of each such target that the task accepts, by its id."""
    if "quantile" not in model_task["output_type"]:
        return {}
    targets = {}
    for metadata in model_task["target_metadata"]:
        is_weekly = metadata.get("is_step_ahead") and metadata.get("time_unit") == "week"
        keys = _target_keys(metadata).items()
        if is_weekly and all(value in _allowed(model_task["task_ids"][column]) for column, value in keys):
            targets[str(metadata["target_id"])] = metadata
    return targets


def _target_keys(metadata: _JsonObject) -> dict[str, Any]:
    """The value that stands for the target in each column. Some hubs wrap it in a list."""
    keys = metadata.get("target_keys") or {}
    return {column: value[0] if isinstance(value, list) else value for column, value in keys.items()}


def _listed(values: _JsonObject, kind: str) -> list[Any]:
    # Some hubs write "NA" for a column that does not apply.
    return [value for value in values.get(kind) or () if value not in (None, "NA")]


def _allowed(values: _JsonObject) -> list[Any]:
    return list(dict.fromkeys(_listed(values, "required") + _listed(values, "optional")))


def _as_task(hub_round: _JsonObject, model_task: _JsonObject, metadata: _JsonObject) -> HubTask:
    task_ids = model_task["task_ids"]
    allowed = {column: _allowed(values) for column, values in task_ids.items()}
    required = {column: _listed(values, "required") for column, values in task_ids.items()}
    for column, value in _target_keys(metadata).items():
        allowed[column] = [value]
    for values in (allowed, required):
        if "horizon" in values:
            values["horizon"] = [int(horizon) for horizon in values["horizon"]]

    end_column = next((column for column in _END_DATE_COLUMNS if column in allowed), None)
    end_days = sorted(map(date.fromisoformat, allowed[end_column])) if end_column else []
    if not allowed.get("location") or not (allowed.get("horizon") or end_days):
        raise InputError("The hub must list its locations, and its horizons or target dates.")
    round_column, round_days = _round_dates(hub_round, allowed)

    quantile = model_task["output_type"]["quantile"]
    units = str(metadata.get("target_units", ""))
    return HubTask(
        target=str(metadata["target_id"]),
        units=units,
        allowed=allowed,
        required=required,
        round_column=round_column,
        end_column=end_column,
        round_days=round_days,
        end_days=end_days,
        levels=_levels(quantile["output_type_id"]),
        whole_numbers=quantile["value"]["type"] == "integer" or units == "count",
        minimum=float(quantile["value"].get("minimum", -np.inf)),
        maximum=float(quantile["value"].get("maximum", _largest_value(units))),
        due=_due(hub_round.get("submissions_due") or {}, round_column),
    )


def _round_dates(hub_round: _JsonObject, allowed: dict[str, list[Any]]) -> tuple[str | None, list[date]]:
    """The column that dates the rounds, if one does, and their dates."""
    round_id = hub_round["round_id"]
    id_is_column = hub_round.get("round_id_from_variable", True)
    id_columns = [round_id] if id_is_column else []
    for column in (*_ORIGIN_COLUMNS, *id_columns, "forecast_date"):
        values = allowed.get(column)
        if values and all(_ISO_DATE.fullmatch(str(value)) for value in values):
            return column, sorted(map(date.fromisoformat, values))
    if not id_is_column and _ISO_DATE.fullmatch(round_id):
        return None, [date.fromisoformat(round_id)]
    return None, []


def _levels(output_type_id: _JsonObject) -> list[float]:
    """The required quantiles, and those of the optional ones that vsir estimates."""
    levels = set(map(float, _listed(output_type_id, "required")))
    for level in map(float, _listed(output_type_id, "optional")):
        if LEVELS[0] <= level <= LEVELS[-1]:
            levels.add(level)
    return sorted(levels)


def _largest_value(units: str) -> float:
    """The bound that a target's units imply, for a hub that states none."""
    if units.casefold().startswith("proportion"):
        return 1
    if units.casefold().startswith(("percent", "%")):
        return PERCENT
    return np.inf


def _due(submissions_due: _JsonObject, round_column: str | None) -> date | int | None:
    end = submissions_due.get("end")
    if isinstance(end, str):
        return date.fromisoformat(end)
    if isinstance(end, int) and submissions_due.get("relative_to") == round_column:
        return end
    return None

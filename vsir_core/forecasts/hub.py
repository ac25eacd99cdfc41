"""A weekly forecast as a submission to one hub, by that hub's own tasks.json (the hubverse format)."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError, unknown
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast

_ENDS = ("target_end_date", "target_date")


def _allowed(values: dict[str, Any]) -> list[Any]:
    return [*(values.get("required") or ()), *(values.get("optional") or ())]


@dataclass(frozen=True)
class HubTask:
    """What a hub accepts for one target."""

    round_id: str
    ids: dict[str, list[Any]]  # column -> its allowed values
    required_horizons: list[int]
    levels: list[float]
    whole: bool


def read_task(path: str | Path, target: str | None) -> HubTask:
    try:
        rounds = json.loads(Path(path).read_bytes())["rounds"]
        found = {
            str(about["target_id"]): (one, task, about)
            for one in rounds
            for task in one["model_tasks"]
            for about in task["target_metadata"]
            if "quantile" in task["output_type"] and about.get("is_step_ahead") and about.get("time_unit") == "week"
        }
        if target not in found:
            raise unknown("weekly target with quantiles", target or "", found)
        one, task, about = found[target]
        ids = {name: _allowed(values) for name, values in task["task_ids"].items()}
        ids |= {name: [value] for name, value in (about.get("target_keys") or {}).items()}
        quantile = task["output_type"]["quantile"]
        if quantile["value"].get("maximum", np.inf) <= 100:
            raise InputError(f'"{target}" is a share, and vsir forecasts counts.')
        if not {one["round_id"], "horizon", "location"} <= ids.keys():
            raise InputError(f"{path}: the hub must have a date for each round, a horizon and a location.")
        whole = quantile["value"]["type"] == "integer" or about.get("target_units") == "count"
        required = task["task_ids"]["horizon"].get("required") or []
        return HubTask(one["round_id"], ids, required, sorted(_allowed(quantile["output_type_id"])), whole)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a hub's tasks.json.") from None


def _round(task: HubTask, last_day: date) -> tuple[date, dict[int, int]]:
    """The round in which most of the weeks ahead can be submitted, and the hub's horizon for each of ours."""
    offers = []
    for day in sorted(map(date.fromisoformat, task.ids[task.round_id])):
        if 0 <= (day - last_day).days < 14:
            weeks_on = round((day - last_day).days / 7)
            offers.append((day, {int(h): int(h) - weeks_on for h in HORIZONS if h - weeks_on in task.ids["horizon"]}))
    ends = next((task.ids[name] for name in _ENDS if name in task.ids), None)
    if not offers or (ends and str(last_day + timedelta(weeks=1)) not in ends):
        raise InputError(
            f"The hub has no round for weeks that end like the data, on {last_day:%A %Y-%m-%d}. Try --as-of."
        )
    day, horizons = max(offers, key=lambda offer: len(offer[1]))
    if missing := set(task.required_horizons) - set(horizons.values()):
        raise InputError(f"The hub requires horizon {min(missing)}, and vsir forecasts only the four weeks ahead.")
    return day, {
        ours: theirs for ours, theirs in horizons.items() if not ends or str(last_day + timedelta(weeks=ours)) in ends
    }


def locations(dataset: Dataset, task: HubTask) -> dict[str, str]:
    """The hub's code for each region that has one, by its name or by a code beside it in the file."""
    codes, names = {str(code).casefold().lstrip("0"): code for code in task.ids["location"]}, defaultdict(list)
    for alias, region in dataset.aliases.items():
        names[region].append(alias)
    keys = {region: [name.casefold().lstrip("0") for name in (region, *names[region])] for region in dataset.regions}
    found = {region: next((codes[key] for key in own if key in codes), None) for region, own in keys.items()}
    if not any(found.values()):
        examples = ", ".join(map(str, task.ids["location"][:4]))
        raise InputError(
            f"No region has one of the hub's location codes, such as {examples}. Add a column of them, or use --rename."
        )
    return {region: code for region, code in found.items() if code}


def submission(forecast: WeeklyForecast, task: HubTask) -> pd.DataFrame:
    dataset = forecast.dataset
    if task.levels[0] < LEVELS[0] or task.levels[-1] > LEVELS[-1]:
        raise InputError(f"The hub wants quantiles beyond {LEVELS[0]} and {LEVELS[-1]}, which vsir does not estimate.")
    day, horizons = _round(task, dataset.end)
    rows = []
    for region, code in locations(dataset, task).items():
        for ours, theirs in horizons.items() if region not in forecast.reasons else ():
            values = np.interp(task.levels, LEVELS, forecast.quantiles[dataset.rows[region], ours - 1])
            known = {task.round_id: str(day), "horizon": theirs, "location": code}
            known |= dict.fromkeys(_ENDS, str(dataset.end + timedelta(weeks=ours)))
            if unset := [name for name, allowed in task.ids.items() if name not in known and len(allowed) > 1]:
                raise InputError(f'The hub also wants "{unset[0]}", which vsir cannot fill in.')
            ids = [known[name] if name in known else next(iter(allowed), None) for name, allowed in task.ids.items()]
            rows += [
                (*ids, "quantile", level, round(value) if task.whole else value)
                for level, value in zip(task.levels, values, strict=True)
            ]
    return pd.DataFrame(rows, columns=[*task.ids, "output_type", "output_type_id", "value"])


def hub_submission(forecast: WeeklyForecast, hub: str | Path, target: str) -> pd.DataFrame:
    """With the hub's target name, round, horizons and location codes. Regions that it has no code for are left out."""
    return submission(forecast, read_task(hub, target))

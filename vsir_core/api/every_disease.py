"""The status of every disease in a table of periods, each under its own preset."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from vsir_core.api.analysis import Analysis
from vsir_core.api.calls import Regions, with_own_preset
from vsir_core.api.results import Estimates
from vsir_core.counts.sources import view
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import DEFAULTS, Day, Settings

# Beyond this many regions times days, R is estimated a batch of regions at a time, and only its table is kept.
_MAX_REGION_DAYS_AT_ONCE = 500_000
_REGION_DAYS_IN_A_BATCH = 100_000
_THREADS = 2


class DiseaseStatus(NamedTuple):
    """One disease's name, its analysis, its rows of the status table, and the remarks on its estimates."""

    disease: str
    analysis: Analysis
    table: pd.DataFrame
    remarks: list[Note | str]


@dataclass
class StatusRound:
    """Goes through the diseases one at a time, since the daily series of them all may not fit in memory.

    Attributes
    ----------
    open_view
        Gives the dataset of a disease, from its name.
    settings, options
        As `status` takes them.
    regions
        The regions to report on, or none for all. A disease need not have them all.
    on
        The day to report, by default each disease's last.
    remarks_on
        Gives what is to be said about some regions' estimates, which are not kept.
    left_out
        Why a disease has no rows, such as that it lacks the group. This is filled in as the round goes.
    """

    open_view: Callable[[str | None], Dataset]
    settings: Settings = DEFAULTS
    options: Mapping[str, Any] = field(default_factory=dict)
    regions: Sequence[str] = ()
    on: Day | None = None
    remarks_on: Callable[[Estimates], list[Note | str]] | None = None
    left_out: dict[str, InputError] = field(default_factory=dict)

    def over(self, diseases: Sequence[str | None]) -> Iterator[DiseaseStatus]:
        """Estimate each disease in turn.

        Parameters
        ----------
        diseases
            Their names, as `open_view` takes them.

        Yields
        ------
        DiseaseStatus
            That of each disease that has any of the regions.

        Raises
        ------
        InputError
            At the end, if every disease was left out, or no disease has one of the regions.
        """
        known_names: dict[str, None] = {}
        unknown_regions = list(self.regions)
        has_rows = False
        for disease in diseases:
            try:
                dataset = self.open_view(disease)
                known_names |= dict.fromkeys([*dataset.regions, *dataset.groups])
                regions = [region for region in self.regions if _has_region(dataset, region)]
                unknown_regions = [region for region in unknown_regions if region not in regions]
                if self.regions and not regions:
                    continue
                result = self._status_of(dataset, regions)
            except InputError as error:
                self.left_out[disease or ""] = error
                continue
            has_rows = True
            yield result

        if unknown_regions and known_names:
            raise unknown_name_error("region", unknown_regions[0], known_names)
        if not has_rows:
            raise next(iter(self.left_out.values()))

    def _status_of(self, dataset: Dataset, regions: Sequence[str]) -> DiseaseStatus:
        analysis = Analysis(dataset, with_own_preset(self.settings, dataset).but(**self.options))

        def rows_and_remarks(batch: Sequence[str] | None) -> tuple[pd.DataFrame, list[Note | str]]:
            estimates = analysis.estimate(batch)
            return estimates.status(self.on), self.remarks_on(estimates) if self.remarks_on else []

        if regions or dataset.confirmed.size <= _MAX_REGION_DAYS_AT_ONCE:
            return DiseaseStatus(dataset.subject.disease, analysis, *rows_and_remarks(regions or None))

        size = max(_REGION_DAYS_IN_A_BATCH // dataset.days, 1)
        batches = [dataset.regions[start : start + size] for start in range(0, len(dataset.regions), size)]
        # The first batch works out the findings, which all the others share.
        parts = [rows_and_remarks(batches[0])]
        with ThreadPoolExecutor(_THREADS) as threads:
            parts += threads.map(rows_and_remarks, batches[1:])
        table = pd.concat([rows for rows, _ in parts], ignore_index=True)
        remarks = list(dict.fromkeys(remark for _, of_batch in parts for remark in of_batch))
        return DiseaseStatus(dataset.subject.disease, analysis, table, remarks)


def _has_region(dataset: Dataset, region: str) -> bool:
    try:
        return bool(dataset.find(region))
    except InputError:
        return False


def status(
    data: Periods | Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    on: Day | None = None,
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Say for each disease and region whether it is growing, how fast, and what R is.

    Parameters
    ----------
    data
        The table from `load_periods`, or a dataset from `load`.
    settings
        How to estimate. Each disease brings its own durations, except those that are given here or by a preset.
    regions
        The regions or groups of regions, by default all. It is no error if some diseases lack one.
    on
        The day to report, by default each disease's last.
    disease
        Only this disease of the table. For a dataset, the preset to use.
    group, within, places
        Which part of the table to report on, as for `view`.
    **options
        Fields of `Settings` to change for every disease, such as `method="trend"`.

    Returns
    -------
    DataFrame
        One row for each disease and region, with the columns of `Estimates.status`. A disease that lacks the group,
        the places or the day is left out, with a warning.

    Raises
    ------
    InputError
        If an option is unknown, or no disease has the region, the group, the places or the day.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load_periods("china").until("2020-02-19")
    >>> vsir.status(china, regions="Hubei")[["region", "verdict", "r"]].round(2)
      region    verdict    r
    0  Hubei  declining  0.4
    """
    names = [regions] if isinstance(regions, str) else list(regions or ())
    if isinstance(data, Dataset):
        if group or within or places:
            raise InputError("A dataset has one group and one level of places. Give these choices to `load` instead.")
        if disease:
            options["disease"] = disease
        (result,) = StatusRound(lambda _: data, settings, options, names, on).over([None])
        return result.table

    open_view = partial(view, data, group=group, within=within, places=places)
    status_round = StatusRound(open_view, settings, options, names, on)
    tables = [result.table for result in status_round.over(diseases_to_cover(data, disease))]
    for name, error in status_round.left_out.items():
        warnings.warn(f"{name} is left out. {error}", stacklevel=2)
    return pd.concat(tables, ignore_index=True)


def diseases_to_cover(periods: Periods, disease: str | None) -> Sequence[str | None]:
    """List the diseases that a status is about.

    Parameters
    ----------
    periods
        The table.
    disease
        The one that was asked for, if any.

    Returns
    -------
    Sequence
        That one, or else all, each as `view` takes it.
    """
    if disease or len(periods.diseases) == 1:
        return [disease]
    return periods.disease_names

"""The whole of a dataset as one series: its own grand total, or the sum of its regions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, carry_forward, ever_true, interpolate
from vsir_core.counts.gaps import restore_lost_cases
from vsir_core.datasets.completion import Completion
from vsir_core.datasets.dataset import Dataset
from vsir_core.verdict.artefacts.places import parts_of
from vsir_core.verdict.finding import Artefact, Finding

# A sum begins once the regions that hold this share of its last two periods have begun to report.
_COVERED_SHARE = 0.9
_NEARLY_ALL = 0.95


def grand_total(dataset: Dataset) -> str | None:
    """Name the region that stands for the whole: the only one, or a total that holds all the others."""
    if len(dataset.regions) == 1:
        return dataset.regions[0]
    parts = len(dataset.regions) - len(dataset.totals)
    return next((total for total in dataset.totals if len(parts_of(dataset, total)) == parts), None)


def comparable(dataset: Dataset, findings: Mapping[str, Finding]) -> list[Finding]:
    """Keep the regions that are not totals, and that reported in both of the last two periods.

    Parameters
    ----------
    dataset
        What was known on the day.
    findings
        The finding of each of its regions.

    Returns
    -------
    list of Finding
        Theirs. A withheld count was reported. If no region has both periods, those with the last one are kept.
    """
    totals = set(dataset.totals)
    parts = [finding for region, finding in findings.items() if region not in totals] or list(findings.values())
    last_day = max(finding.last.end for finding in parts)
    kept = []
    for finding in parts:
        row = dataset.rows[finding.region]
        first_day = max(dataset.index_of(finding.previous.start), 0)
        is_withheld = dataset.withheld is not None and dataset.withheld[row, first_day:].any()
        has_both = is_withheld or not math.isnan(finding.last.value + finding.previous.value)
        is_silent = finding.artefact in (Artefact.FROZEN, Artefact.NOT_REPORTED) or finding.last.end < last_day
        if has_both and not is_silent:
            kept.append(finding)
    return kept or [finding for finding in parts if not math.isnan(finding.last.value)] or parts


def not_yet_reporting(dataset: Dataset) -> set[str]:
    """Name the regions that have no report at all, as a country has none before its first case."""
    has_reported = np.asarray(np.isfinite(dataset.confirmed).any(axis=-1))
    return {region for region, has in zip(dataset.regions, has_reported, strict=True) if not has}


def lacks_much(findings: Mapping[str, Finding], parts: Sequence[Finding], dataset: Dataset) -> bool:
    """Tell whether the regions left out of a sum are a notable share of all, by number or by earlier cases."""
    not_awaited = {*dataset.totals, *not_yet_reporting(dataset)}
    everyone = [finding.previous.value for region, finding in findings.items() if region not in not_awaited]
    kept = [part.previous.value for part in parts]
    return bool(len(kept) < _NEARLY_ALL * len(everyone) or np.nansum(kept) < _NEARLY_ALL * np.nansum(everyone))


def summed(dataset: Dataset, parts: Sequence[Finding]) -> Dataset:
    """Add up some regions' counts.

    Parameters
    ----------
    dataset
        Counts, as reported or completed.
    parts
        The findings of the regions to add up.

    Returns
    -------
    Dataset
        One region with an empty name. It has a report wherever one of the parts has.
    """
    chosen = dataset.select([part.region for part in parts])
    weights = np.array([np.nansum([part.last.value, part.previous.value]) for part in parts]).clip(min=0) + 1
    has_report = ~np.isnan(chosen.confirmed)
    covered = weights @ ever_true(has_report) >= _COVERED_SHARE * weights.sum()
    lost_cases = np.nan_to_num(restore_lost_cases(chosen).confirmed - chosen.confirmed)

    def add_up(totals: Array) -> Array:
        filled = np.nan_to_num(carry_forward(interpolate(totals + lost_cases)))
        return np.where(covered & has_report.any(axis=0), filled.sum(axis=0), np.nan)[None]

    completion = chosen.completion
    ranges = dataset.ranges.of_sum(chosen.regions, dataset.subject.within) if dataset.ranges else None
    whole = Dataset.from_arrays([""], dataset.start, add_up(chosen.confirmed), name=dataset.name)
    return replace(
        whole,
        # Running totals with recoveries come from bulletins, whose last days are complete.
        recovered=np.fmax.reduce(chosen.recovered, axis=0, keepdims=True),
        population=chosen.population.sum(keepdims=True),
        spikes=tuple(sorted({("", day) for _, day in chosen.spikes})),
        from_new_counts=dataset.from_new_counts and bool(covered[has_report.any(axis=0).argmax()]),
        dated_by=dataset.dated_by,
        subject=dataset.subject,
        ranges=ranges,
        out_of=None if chosen.out_of is None else chosen.out_of.sum(axis=0, keepdims=True),
        completion=Completion(*map(add_up, vars(completion).values())) if completion else None,
    )

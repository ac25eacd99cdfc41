"""What a reader must know about how a disease's alerts were found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from vsir_core.alerting.detection import Findings
from vsir_core.alerting.expectation import MIN_PERIODS
from vsir_core.alerting.observations import observe, stride_of
from vsir_core.alerting.rules import AlertRules
from vsir_core.alerting.usual import BASELINE_YEARS, MAX_YEARS_BACK
from vsir_core.arrays import Array, Mask
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit

# A collapse lasts this long, has under this share of the usual cases, and lacks at least this many.
_COLLAPSE_YEARS = 0.5
_COLLAPSE_SHARE = 0.3
_COLLAPSE_CASES = 100
# A period adds to a collapse while it has under this share of its usual cases.
_LOW_SHARE = 0.5
_MIN_YEARS_FOR_COLLAPSE = 4
_MOST_SERIES_FOR_COLLAPSE = 200


@dataclass(frozen=True)
class _Tally(Note):
    """A note on some of the series, which keeps its numbers so that those of several diseases can be added up."""

    sentence: str = ""
    concerned: int = 0
    series: int = 0

    @classmethod
    def of(cls, kind: str, sentence: str, concerned: int, series: int) -> "_Tally":
        share = "" if concerned == series else f" This concerns {concerned:,} of {series:,} series."
        return cls(None, kind, sentence + share, sentence=sentence, concerned=concerned, series=series)


def shared_remarks(by_disease: Mapping[str, Sequence[Note]]) -> list[tuple[list[str], Note]]:
    """Join the remarks that several diseases share.

    Parameters
    ----------
    by_disease
        As `Alerts.notes` has them.

    Returns
    -------
    list of tuple
        The diseases and their remark. Where it counts series, it counts those of all these diseases.
    """
    alike: dict[str, dict[str, Note]] = {}
    for disease, notes in by_disease.items():
        for note in notes:
            alike.setdefault(note.sentence if isinstance(note, _Tally) else note.text, {})[disease] = note

    shared = []
    for sentence, note_of in alike.items():
        note = next(iter(note_of.values()))
        if tallies := [each for each in note_of.values() if isinstance(each, _Tally)]:
            concerned = sum(tally.concerned for tally in tallies)
            note = _Tally.of(note.kind, sentence, concerned, sum(tally.series for tally in tallies))
        shared.append((list(note_of), note))
    return shared


def remarks_on(disease: DiseaseSeries, findings: Findings, rules: AlertRules, is_fixed: bool) -> list[Note]:
    """Say how the last period of a disease was judged, where that is not the ordinary way.

    Parameters
    ----------
    disease
        The series that were judged.
    findings
        What was found in them.
    rules
        The user's choices.
    is_fixed
        Whether it has a fixed threshold.

    Returns
    -------
    list of Note
        Of the kinds "daily", "denominator", "unreported", "too short", "recent weeks", "nowcast" and "collapse".
        They do not name the disease.
    """
    notes: list[Note] = []
    periods = "months" if disease.unit is Unit.MONTH else "weeks"
    is_reported = ~np.isnan(findings.observed[:, -1])
    is_judged = is_reported & ~np.isnan(findings.threshold[:, -1])

    def add(kind: str, concerned: Mask, text: str) -> None:
        if concerned.any():
            notes.append(_Tally.of(kind, text, int(concerned.sum()), len(concerned)))

    if disease.unit is Unit.DAY:
        notes.append(Note(None, "daily", "Each day is judged together with the six days before it."))
    add("unreported", ~is_reported & findings.has_begun[:, -1], "A last period without a report is not judged.")
    too_short = ~is_judged & (is_reported | ~findings.has_begun[:, -1])
    add("too short", too_short, f"Nothing can be judged until {MIN_PERIODS} earlier {periods} are known.")
    if is_fixed:
        return notes

    if disease.measure is Measure.COUNT and disease.out_of is not None:
        denominator = disease.out_of_header or "their denominator"
        notes.append(Note(None, "denominator", f"Cases are expected in proportion to {denominator}."))
    fallback = f"With under two years of history, the baseline is the recent {periods}, so a season's rise can alert."
    add("recent weeks", is_judged & ~findings.is_seasonal[:, -1], fallback)
    is_nowcast = is_judged & (findings.observed[:, -1] != findings.reported[:, -1])
    add("nowcast", is_nowcast, "The last period is incomplete, so it is judged with the cases still to come.")
    if collapse := find_collapse(disease, rules):
        first, last = collapse
        cause = f"From {first} to {last} there was under a third of the usual, which lowers the baseline."
        text = f"{cause} If that will not recur, leave it out with --exclude {first}:{last}."
        notes.append(Note(None, "collapse", text, collapse, Question(cause, (), cause)))
    return notes


def find_collapse(disease: DiseaseSeries, rules: AlertRules) -> tuple[date, date] | None:
    """Find a long span of the baseline in which a disease all but vanished, as many did in the pandemic.

    Parameters
    ----------
    disease
        Its series, which are taken together.
    rules
        With the spans that are excluded already.

    Returns
    -------
    tuple of date, or None
        The first and last day of the deepest such span.
    """
    largest = np.argsort(-np.nansum(disease.values, axis=-1))[:_MOST_SERIES_FOR_COLLAPSE]
    observations = observe(disease.take(largest), rules.exclude).every(stride_of(disease), len(disease.ends) - 1)
    per_year = observations.unit.per_year
    kept = slice(-round(MAX_YEARS_BACK * per_year), None)
    cases = observations.baseline_cases[:, kept]
    if cases.shape[-1] < _MIN_YEARS_FOR_COLLAPSE * per_year:
        return None

    usual = _median_of_the_time_of_year(cases, per_year)
    is_known = ~np.isnan(cases + usual)
    seen = np.where(is_known, cases, 0).sum(axis=0)
    usual = np.where(is_known, usual, 0).sum(axis=0)
    lack = _LOW_SHARE * usual - seen
    # The run of periods with the greatest lack in all, among those that end within the baseline.
    running = np.concatenate([[0], lack.cumsum()])
    depth = running - np.minimum.accumulate(running)
    depth[: -round(BASELINE_YEARS * per_year)] = 0
    stop = int(depth.argmax())
    start = stop - int(running[stop::-1].argmin())

    span = slice(start, stop)
    is_long = is_known[:, span].any(axis=0).sum() >= _COLLAPSE_YEARS * per_year
    is_deep = seen[span].sum() < _COLLAPSE_SHARE * usual[span].sum()
    lacks_many = usual[span].sum() - seen[span].sum() >= _COLLAPSE_CASES
    if not (is_long and is_deep and lacks_many):
        return None
    return date.fromordinal(observations.starts[kept][start]), date.fromordinal(observations.ends[kept][stop - 1])


def _median_of_the_time_of_year(cases: Array, per_year: float) -> Array:
    time_of_year = (np.arange(cases.shape[-1]) % per_year * int(per_year) / per_year).astype(np.intp)
    medians = np.full(cases.shape, np.nan)
    for time in range(int(per_year)):
        same_time = time_of_year == time
        medians[:, same_time] = np.ma.median(np.ma.masked_invalid(cases[:, same_time]), axis=-1).filled(np.nan)[:, None]
    return medians

"""Replay datasets at many dates, and check what is said against the counts and against the other sentences.

    python -m benchmarks.sentences [--dates 40] [SOURCE...]

The numbers are read back out of the finished text, and compared with sums taken straight from the dataset.
"""

import argparse
import re
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

import numpy as np

import vsir_core as vsir
from vsir_core.api.analysis import Analysis
from vsir_core.api.calls import with_own_preset
from vsir_core.counts.period_values import is_modelled_by_period
from vsir_core.datasets.builtin import BUILT_IN_TITLES
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.views import view
from vsir_core.reports import text_tables
from vsir_core.reports.situation import Situation
from vsir_core.reports.words import about_a_region, about_forecasts, about_the_season, headlines
from vsir_core.reports.words.formatting import chance_text
from vsir_core.settings import DEFAULTS

_TESTS = Path(__file__).parents[1] / "tests"
ROUTINE_FILES = [
    _TESTS / "reading" / "routine" / name
    for name in (
        "diseases-in-headers.csv",
        "months-as-excel-shows-them.csv",
        "namesake-districts.csv",
        "share-of-visits.csv",
        "suppressed-counts.csv",
        "tests-and-positives.csv",
        "wastewater.csv",
    )
]
HEADLINE_FILES = sorted((_TESTS / "verdict" / "samples").glob("*.csv"))

_NUMBER = r"-?[\d,]*\.?\d+"
_LAST_TWO = re.compile(
    rf"(?P<last>{_NUMBER})(?: cases?|%)?(?: so far)? in (?:the week to (?P<day>\d+ \w+ \d+)|(?P<month>[A-Z]\w+ \d+))"
    rf"(?:, (?P<link>up from|down from|against) (?P<previous>{_NUMBER}))?"
)
_VERDICT = re.compile(r"trend is (?:likely )?(growing|declining)")
_TREND_SIGN = re.compile(r"change is ([+−]?)")
_GROWING_REGIONS = re.compile(r"(?:are|is) growing in (?:all )?(\d+|both)")
_DAY = re.compile(r"\d{1,2} [A-Z][a-z]{2} \d{4}")
_NONSENSE = re.compile(r"\b(nan|inf|None|NaT)\b|R is 0\.00|\b1 (cases|days|regions|weeks)\b|\.\.")
# Shares and levels are written to three figures.
_ROUNDING = 0.006


def _number(text: str) -> float:
    return float(text.replace(",", ""))


def _day(text: str) -> date:
    return datetime.strptime(text, "%d %b %Y").date()


def _reported(dataset: Dataset, rows: list[int], found: re.Match[str]) -> float:
    """The period's value straight from the dataset, or NaN where a missing report leaves it open."""
    if found["day"]:
        end = dataset.index_of(_day(found["day"]))
        before = end - 7
    else:
        month = np.datetime64(datetime.strptime(found["month"], "%B %Y"), "M")
        before, end = (dataset.index_of(first.astype("datetime64[D]").item()) - 1 for first in (month, month + 1))
    if before < 0 or end >= dataset.days:
        return np.nan
    if dataset.values is not None:
        return dataset.values[rows[0], end] if dataset.unit != "day" else np.nan
    if dataset.withheld is not None and dataset.withheld[rows, before + 1 : end + 1].any():
        return np.nan
    return float((dataset.confirmed[rows, end] - dataset.confirmed[rows, before]).sum())


def _against_the_counts(text: str, dataset: Dataset, rows: list[int]) -> Iterator[str]:
    found = _LAST_TWO.search(text)
    if not found or "revised down by" in text:
        return
    last = _number(found["last"])
    reported = _reported(dataset, rows, found) if rows else np.nan
    tolerance = 0.5 if dataset.values is None else _ROUNDING * abs(last)
    if abs(last - reported) > tolerance:
        yield f"the data has {reported:g}"
    if "no recent cases" in text and last > 0:
        yield "there are recent cases"
    if not found["previous"]:
        return

    step = last - _number(found["previous"])
    if (found["link"] == "up from" and step <= 0) or (found["link"] == "down from" and step >= 0):
        yield "the direction is wrong"
    verdict = _VERDICT.search(text)
    is_opposed = verdict and step * (1 if verdict[1] == "growing" else -1) < 0
    if is_opposed and "though" not in text and "Allowing for reporting" not in text:
        yield "the verdict opposes the counts, with no word on why"


def _against_itself(text: str, today: date) -> Iterator[str]:
    if _NONSENSE.search(text):
        yield "it is garbled"
    verdict = _VERDICT.search(text)
    sign = _TREND_SIGN.search(text)
    if verdict and sign and sign[1] != ("+" if verdict[1] == "growing" else "−"):
        yield "the verdict opposes the trend"
    if any(_day(day) > today for day in _DAY.findall(text)):
        yield "it names a later day"


def _of_the_whole(situation: Situation) -> Iterator[tuple[str, str]]:
    dataset = situation.known
    text = " ".join([headlines.headline(situation), *headlines.lead(situation)])
    whole = situation.whole
    rows = []
    if whole and whole.region:
        rows = [dataset.rows[whole.region]]
    elif whole and not whole.regions_missing:
        rows = [dataset.rows[region] for region in dataset.regions if region not in dataset.totals]
    for problem in (*_against_the_counts(text, dataset, rows), *_against_itself(text, dataset.end)):
        yield problem, text

    if len(situation.parts) > 1:
        said = _GROWING_REGIONS.search(headlines.regions_sentence(situation))
        growing = int(said[1].replace("both", "2")) if said else 0
        in_table = [row for row in text_tables.status_rows(situation) if row[0] not in dataset.totals]
        if growing != sum(row[1] == "▲ growing" for row in in_table):
            yield "the table has another number of growing regions", text


def _of_a_region(analysis: Analysis, situation: Situation, row: dict) -> Iterator[tuple[str, str]]:
    dataset = situation.known
    region = row["region"]
    finding = situation.findings[region]
    present = f"{about_a_region.region_sentence(situation, region)} {about_a_region.region_detail(situation, region)}"
    for problem in _against_the_counts(present, dataset, [dataset.rows[region]]):
        yield problem, present
    for problem in _against_itself(present, dataset.end):
        yield problem, present
    if row["r_withheld"] and (re.search(r"R is \d", present) or row["r_withheld"] not in present):
        yield "a withheld R is shown, or its reason is not", present

    chance = about_forecasts.chance_of_rise(analysis.outlook, finding)
    outlook = f"{about_forecasts.next_period(analysis.outlook, finding)} {chance}"
    for problem in _against_itself(outlook, dataset.end):
        yield problem, outlook
    if "The chance" in chance and "no recent cases" in present:
        yield "a rise is given a chance after the end", outlook
    in_status = chance_text(row["p_growing"])
    if "The chance" in chance and not is_modelled_by_period(dataset) and not chance.endswith(f" {in_status}."):
        yield f"the status table gives it {in_status}", outlook

    has_cases = (dataset.confirmed[dataset.rows[region]] > 0).any()
    if has_cases and "No cases have been reported." in f"{outlook} {row['reason']}":
        yield "some cases were reported", f"{outlook} {row['reason']}"


def _of_the_season(analysis: Analysis, situation: Situation) -> Iterator[tuple[str, str]]:
    season = analysis.season
    if season is None:
        return
    for row in season.summary().to_dict("records"):
        finding = situation.findings[row["region"]]
        if row["cases"] < row["highest_so_far"] or not row["p_peak_passed"] + finding.p_growing > 1:
            continue
        # At the season's highest, a rise and a past peak exclude each other.
        text = about_the_season.season_sentence(season, finding)
        if "peak has passed is" in text:
            yield f"the chance of a rise is {finding.p_growing:.0%}", text


def contradictions(dataset: Dataset, day: date, with_season: bool = True) -> list[str]:
    """List what is said on a day that the counts, or another sentence, belie."""
    analysis = Analysis(dataset.until(day), with_own_preset(DEFAULTS, dataset), recent=True)
    situation = analysis.situation(analysis.estimate().status())
    found = list(_of_the_whole(situation))
    for row in situation.status.to_dict("records"):
        found += _of_a_region(analysis, situation, row)
    if with_season:
        found += _of_the_season(analysis, situation)
    return [f"{dataset.name} on {day}: {problem}: {text}" for problem, text in found]


def every_disease(source: str | Path) -> list[Dataset]:
    """Read a source, and give the view of each of its diseases."""
    periods = vsir.load_periods(source)
    return [view(periods, disease or None) for disease in periods.disease_names]


def replay_days(dataset: Dataset, count: int) -> list[date]:
    """Choose days evenly from the last back to the first. They need not end a period."""
    days = np.linspace(dataset.days - 1, 0, count, endpoint=count > 3).astype(int)
    return [dataset.date_of(day) for day in np.unique(days)]


def main() -> None:
    """Print every contradiction, and fail if there is one."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="*", default=[*BUILT_IN_TITLES, *ROUTINE_FILES, *HEADLINE_FILES])
    parser.add_argument("--dates", type=int, default=40, help="how many days to replay of each disease")
    arguments = parser.parse_args()

    replays = region_days = problems = 0
    for source in arguments.sources:
        for dataset in every_disease(source):
            for day in replay_days(dataset, arguments.dates):
                found = contradictions(dataset, day)
                for line in found:
                    print(line)
                replays += 1
                region_days += len(dataset.regions)
                problems += len(found)
    print(f"{problems:,} contradictions in {replays:,} replays, of {region_days:,} regions in all.")
    raise SystemExit(problems > 0)


if __name__ == "__main__":
    main()

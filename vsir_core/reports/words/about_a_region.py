"""The counts, the verdict and the trend of one region, or of the whole, in plain words."""

from math import isnan

from vsir_core.alerting.usual import Level
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.reports.situation import Situation
from vsir_core.reports.small_counts import WITHHELD, range_text
from vsir_core.reports.words import paper_rule
from vsir_core.reports.words.about_the_level import level_clause, level_detail
from vsir_core.reports.words.about_the_subject import disease_name
from vsir_core.reports.words.formatting import (
    NO_VALUE,
    StatusRow,
    chance_text,
    count_with_noun,
    period_name,
    r_text,
    rounded_count,
    signed_percent,
    value_text,
    with_day_names,
)
from vsir_core.verdict import words
from vsir_core.verdict.finding import Finding, PeriodValue
from vsir_core.verdict.words import FALLING, RISING, Verdict

# A doubling or halving time is quoted only if it is shorter than this.
_MAX_PACE_DAYS = 365
# Late reports are mentioned once they come to this many cases. They are negative where counts get revised down.
_NOTABLE_LATE_CASES = 0.5


def _is_only_a_file_name(place: str, dataset: Dataset) -> bool:
    """A file that names no place lends it its own name. That of "Hubei.csv" is a place, and "export_2" is none."""
    is_from_file = len(dataset.regions) == 1 and dataset.name.startswith(f"{place}.")
    is_proper_name = place.istitle() and place.replace(" ", "").isalpha()
    return is_from_file and not is_proper_name


def _is_withheld(situation: Situation, finding: Finding, period: PeriodValue) -> bool:
    """Whether a period of a finding lacks its value because small counts are handed to nobody."""
    known = situation.known
    if not situation.has_stand_ins or known.withheld is None or not isnan(period.value):
        return False
    marks = known.withheld[[known.rows[finding.region]]] if finding.region else known.withheld
    return bool(marks[:, max(known.index_of(period.start), 0) : known.index_of(period.end) + 1].any())


def period_text(situation: Situation, finding: Finding, period: PeriodValue) -> str:
    """Write the value of one of a finding's periods: as it was reported, as a range, or as "withheld"."""
    if period.between:
        return range_text(*period.between, situation.known.subject.suppressed)
    return WITHHELD if _is_withheld(situation, finding, period) else value_text(period.value, finding.measure)


def opening(situation: Situation, place: str) -> str:
    """Name the disease, the group and the place, to begin a headline.

    Parameters
    ----------
    situation
        The facts of the day.
    place
        What to call the place.

    Returns
    -------
    str
        Such as "Measles, 65+, Northland".
    """
    disease = disease_name(situation.known, situation.settings)
    if disease and _is_only_a_file_name(place, situation.known):
        place = ""
    names = [disease, situation.known.subject.group, place]
    return ", ".join(dict.fromkeys(name for name in names if name))


def last_two_periods(situation: Situation, finding: Finding) -> str:
    """Give the last period's value and the one before, as they were reported.

    Parameters
    ----------
    situation
        The facts of the day.
    finding
        That of one of its regions, or of the whole.

    Returns
    -------
    str
        Such as "206 cases in the week to 21 Mar 2025, up from 120". Where reporting has moved the numbers, the two
        are set side by side, and neither is called a rise or a fall.
    """
    period = period_name(finding.last.end, finding.unit)
    last = period_text(situation, finding, finding.last)
    previous = period_text(situation, finding, finding.previous)
    is_count = finding.measure is Measure.COUNT
    if last == WITHHELD:
        return f"a small count, which is withheld, in {period}"
    if last == NO_VALUE:
        return _without_last_value(situation, finding, period)
    if is_count and finding.last.value < 0 and not finding.last.between:
        return f"the total was revised down by {-finding.last.value:,.0f} in {period}"

    is_partial = abs(situation.expected_late(finding)) >= _NOTABLE_LATE_CASES
    amount = f"{last} {'case' if last == '1' else 'cases'}" if is_count else f"a {finding.measure} of {last}"
    clause = f"{amount}{' so far' if is_partial else ''} in {period}"
    if previous in (NO_VALUE, WITHHELD) or (is_count and finding.previous.value < 0):
        return clause
    if previous == last and not finding.last.between:
        return f"{clause}, as in the {finding.unit} before"
    is_up = finding.last.exceeds(finding.previous)
    if is_partial or finding.artefact or not (is_up or finding.previous.exceeds(finding.last)):
        return f"{clause}, against {previous} the {finding.unit} before"
    return f"{clause}, {'up' if is_up else 'down'} from {previous}"


def _without_last_value(situation: Situation, finding: Finding, period: str) -> str:
    if finding.measure is not Measure.COUNT:
        return f"no value for {period}"
    known_cases = 0 if finding.region else round(situation.parts["last_period"].sum())
    if known_cases > 0:
        return f"{count_with_noun(known_cases, 'case')} in {period}, without the counts that are withheld or missing"
    return f"no full count for {period}"


def trend_sentence(finding: Finding, overall: bool = False) -> str:
    """Give the verdict on a trend and the level against past years, to follow `last_two_periods`.

    Parameters
    ----------
    finding
        That of a region, or of the whole.
    overall
        Whether the verdicts of its parts come next.

    Returns
    -------
    str
        One sentence. If the last two periods point the other way, it says that the trend looks further back.
    """
    if finding.verdict is Verdict.NO_ESTIMATE:
        return str(finding.reason or "There is no verdict.")
    if finding.verdict is Verdict.ENDED:
        return "There are no recent cases."
    if finding.verdict is Verdict.FEW and finding.standing.level in (Level.ABOVE, Level.FAR_ABOVE):
        return f"There are too few cases to show a trend, but they are {level_clause(finding)}."
    if finding.verdict is Verdict.FEW:
        return "There are too few cases to show a trend."

    trend = "the overall trend" if overall else "the trend"
    step = finding.last.value - finding.previous.value
    is_opposed = (step < 0 and finding.verdict in RISING) or (step > 0 and finding.verdict in FALLING)
    verdict = ", ".join(filter(None, [finding.verdict, level_clause(finding)]))
    if is_opposed and finding.artefact:
        return f"Allowing for reporting, {trend} is {verdict}."
    if is_opposed and finding.trend:
        return f"Over {_fitted_span(finding)}, though, {trend} is {verdict}."
    return f"{trend.capitalize()} is {verdict}."


def _fitted_span(finding: Finding) -> str:
    assert finding.trend
    periods = finding.trend.days / finding.unit.days
    if periods < 2:
        return f"the last {finding.trend.days} days"
    return f"the last {round(periods)} {finding.unit}s"


def region_sentence(situation: Situation, region: str) -> str:
    """Give one region's last counts and its verdict.

    Parameters
    ----------
    situation
        The facts of the day.
    region
        One of the regions of its table.

    Returns
    -------
    str
        Such as "Measles, Northland: 206 cases in the week to 21 Mar 2025, up from 120. The trend is growing."
    """
    finding = situation.findings[region]
    counts = f"{opening(situation, region)}: {last_two_periods(situation, finding)}."
    if not situation.follows_r:
        return f"{counts} {trend_sentence(finding)}"
    row = situation.row(region)
    if row["verdict"] == words.NO_ESTIMATE:
        return f"{counts} There is no verdict. {with_day_names(row['verdict_reason'])}"
    return f"{counts} {paper_rule.region_sentence(row)}"


def trend_with_range(finding: Finding) -> str:
    """Write the trend's change from one week or month to the next, with its 95% interval.

    Parameters
    ----------
    finding
        That of a region, or of the whole.

    Returns
    -------
    str
        Such as "+20% (+5% to +37%)", or "" without a trend.
    """
    if not finding.trend:
        return ""
    change, low, high = (signed_percent(percent) for percent in finding.growth_per_period)
    return f"{change} ({low} to {high})"


def trend_with_pace(finding: Finding) -> str:
    """Write the trend's change, and where the verdict calls its direction, the doubling or halving time.

    Parameters
    ----------
    finding
        That of a region, or of the whole.

    Returns
    -------
    str
        Such as "+20% (+5% to +37%), doubling in about 27 days", or "" without a trend.
    """
    change = trend_with_range(finding)
    if finding.trend and finding.verdict in RISING and finding.trend.doubling_days < _MAX_PACE_DAYS:
        return f"{change}, doubling in about {_days(finding.trend.doubling_days)}"
    if finding.trend and finding.verdict in FALLING and finding.trend.halving_days < _MAX_PACE_DAYS:
        return f"{change}, halving in about {_days(finding.trend.halving_days)}"
    return change


def _days(days: float) -> str:
    rounded = rounded_count(max(days, 1))
    return "a day" if rounded == "1" else f"{rounded} days"


def trend_detail(situation: Situation, finding: Finding) -> list[str]:
    """Give what stands behind the verdict on a trend.

    Parameters
    ----------
    situation
        The facts of the day.
    finding
        That of one of its regions, or of the whole.

    Returns
    -------
    list of str
        Sentences on the late reports to come, any way in which reporting moved the numbers, the trend's pace, what is
        usual, and the season.
    """
    sentences = []
    late = situation.expected_late(finding)
    if abs(late) >= _NOTABLE_LATE_CASES and finding.last.value >= 0:
        expected = rounded_count(max(finding.last.value + late, 0), significant_figures=3)
        sentences.append(f"The week is expected to come to about {expected} once all reports are in.")
    if finding.artefact and finding.artefact.sentence != finding.reason:
        sentences.append(finding.artefact.sentence)
    if finding.trend:
        pace = trend_with_pace(finding)
        sentences.append(f"The trend's {finding.unit.adjective} change is {pace}.")
    return [*sentences, *level_detail(finding)]


def r_cell(row: StatusRow) -> str:
    """Write a region's R for a table.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        R with its interval, the word "withheld", or a dash where there is no estimate.
    """
    return "withheld" if row["r_withheld"] else r_text(row["r"], row["r_low"], row["r_high"])


def region_detail(situation: Situation, region: str) -> str:
    """Give the numbers behind one region's verdict.

    Parameters
    ----------
    situation
        The facts of the day.
    region
        One of the regions of its table.

    Returns
    -------
    str
        Its `trend_detail`, the chance that the trend is upward, and R or why it is withheld. It may be empty.
    """
    finding = situation.findings[region]
    sentences = trend_detail(situation, finding)
    # Under the paper's rule, the verdict's own sentence gives R.
    if situation.follows_r:
        return " ".join(sentences)

    if finding.trend and finding.verdict is not Verdict.STEADY:
        sentences.append(f"The chance that it is upward is {chance_text(finding.p_rising_trend)}.")
    row = situation.row(region)
    if row["r_withheld"]:
        sentences.append(row["r_withheld"])
    elif not isnan(row["r"]):
        sentences.append(f"R is {r_cell(row)}.")
    return " ".join(sentences)

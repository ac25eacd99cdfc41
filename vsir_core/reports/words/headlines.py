"""The verdicts of many regions in plain words. "Likely growing" is never called "growing"."""

import pandas as pd

from vsir_core.datasets.subjects import Measure
from vsir_core.reports.situation import Situation
from vsir_core.reports.words import about_a_region, about_changes, about_late_reports, paper_rule
from vsir_core.reports.words.formatting import count_with_noun, join_names, period_name, regions_by_cases, value_text
from vsir_core.verdict import words
from vsir_core.verdict.finding import Finding
from vsir_core.verdict.record import FEWEST_CASES, VerdictRecord
from vsir_core.verdict.status import rows_of
from vsir_core.verdict.whole import not_yet_reporting
from vsir_core.verdict.words import FALLING, RISING, Verdict

_MEANINGS = {
    Verdict.GROWING: "a clear upward trend",
    Verdict.LIKELY_GROWING: "upward, but less sure",
    Verdict.RISE_SLOWING: "may be turning down",
    Verdict.UNCERTAIN: "no clear trend",
    Verdict.FALL_SLOWING: "may be turning up",
    Verdict.STEADY: "close to level",
    Verdict.LIKELY_DECLINING: "downward, but less sure",
    Verdict.DECLINING: "a clear downward trend",
    Verdict.FEW: "too few for a trend",
    Verdict.ENDED: "none for two {unit}s",
    Verdict.NO_ESTIMATE: "too few reports",
}
_SUBJECTS = {Measure.COUNT: "New cases are", Measure.SHARE: "The share is", Measure.LEVEL: "The level is"}
# In the order in which a headline lists them when no region is growing or slowing from a rise.
_TRENDS_WITHOUT_GROWTH = (
    Verdict.DECLINING,
    Verdict.LIKELY_DECLINING,
    Verdict.FALL_SLOWING,
    Verdict.STEADY,
    Verdict.UNCERTAIN,
)
_MAX_TRENDS_LISTED = 2
# These verdicts are nouns: regions are "growing", but "with few cases".
_NOUN_VERDICTS = (words.FEW, words.ENDED, words.NO_ESTIMATE)
_MAX_REGIONS_NAMED = 3
# With fewer scored verdicts than this, a share means little.
_MIN_VERDICTS_TO_JUDGE = 20


def _follows_paper_rule(status: pd.DataFrame) -> bool:
    return bool((status["verdict_from"] == "r").any())


def _name_regions(status: pd.DataFrame, rows: "pd.Series[bool]") -> str:
    return join_names(regions_by_cases(status, rows), _MAX_REGIONS_NAMED)


def _share_of_regions(count: int, total: int, noun: str) -> str:
    if count < total:
        return f"{count} of {total} {noun}"
    return f"both {noun}" if total == 2 else f"all {total} {noun}"


def verdict_meanings(situation: Situation) -> dict[str, str]:
    """Explain each verdict that can be given.

    Parameters
    ----------
    situation
        It says whether the verdict follows the trend or R, and how long a period is.

    Returns
    -------
    dict
        A few words for each verdict, the most urgent first.
    """
    if situation.follows_r:
        return paper_rule.verdict_meanings(situation.settings)
    return {verdict: meaning.format(unit=situation.unit) for verdict, meaning in _MEANINGS.items()}


def count_verdicts(status: pd.DataFrame) -> dict[str, int]:
    """Count the regions with each verdict.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.

    Returns
    -------
    dict
        A count for every verdict, zeros included, the most urgent first.
    """
    verdicts = status["verdict"].tolist()
    return {verdict: verdicts.count(verdict) for verdict in words.WORDS}


def _where_growing(status: pd.DataFrame, counts: dict[str, int], noun: str) -> str:
    """The most urgent of the rising verdicts with its regions, and how many more are likely growing."""
    verdict = next(verdict for verdict in (*RISING, Verdict.RISE_SLOWING) if counts[verdict])
    share = _share_of_regions(counts[verdict], len(status), noun)
    clause = f"{verdict}{',' if verdict is Verdict.RISE_SLOWING else ''} in {share}"
    if counts[verdict] < len(status):
        clause += f" ({_name_regions(status, status['verdict'] == verdict)})"
    if verdict is Verdict.GROWING and counts[Verdict.LIKELY_GROWING]:
        clause += f", and likely growing in {counts[Verdict.LIKELY_GROWING]} more"
    return clause


def _sentence_without_growth(situation: Situation, counts: dict[str, int], noun: str) -> str:
    total = len(situation.parts)
    trends = [verdict for verdict in _TRENDS_WITHOUT_GROWTH if counts[verdict]]
    if trends:
        first, *others = trends[:_MAX_TRENDS_LISTED]
        clauses = [f"{first} in {_share_of_regions(counts[first], total, noun)}"]
        clauses += [f"{verdict} in {counts[verdict]}" for verdict in others]
        if counts[first] < total:
            clauses.append("clearly growing in none")
        return f"{_SUBJECTS[situation.measure]} {join_names(clauses)}."

    if counts[words.FEW]:
        return f"Cases are few in {_share_of_regions(counts[words.FEW], total, noun)}."
    share = _share_of_regions(counts[words.ENDED], total, noun)
    return f"There has been no case for two {situation.unit}s in {share}."


def regions_sentence(situation: Situation, noun: str = "regions") -> str:
    """Answer the question "where is it growing?".

    Parameters
    ----------
    situation
        The facts of the day.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence, which leads with growth wherever there is any.
    """
    withheld = int(situation.parts["region"].isin(situation.withheld_regions).sum())
    if not withheld:
        return _where_and_how(situation, noun)
    share = _share_of_regions(withheld, len(situation.parts), noun)
    without_verdict = f"Withheld counts hide the trend in {share}."
    # Any of those may be growing, so nothing reassuring is said of the regions as a whole.
    counts = count_verdicts(situation.parts)
    if any(counts[verdict] for verdict in RISING):
        return f"{_where_and_how(situation, noun)} {without_verdict}"
    if withheld < len(situation.parts):
        return f"{without_verdict} None of the others is clearly growing."
    return without_verdict


def _where_and_how(situation: Situation, noun: str) -> str:
    status = situation.parts
    counts = count_verdicts(status)
    if counts[words.NO_ESTIMATE] == len(status):
        return "No region has enough recent data for a verdict."
    if situation.follows_r:
        return paper_rule.headline(status, noun)
    if any(counts[verdict] for verdict in (*RISING, Verdict.RISE_SLOWING)):
        return f"{_SUBJECTS[situation.measure]} {_where_growing(status, counts, noun)}."
    return _sentence_without_growth(situation, counts, noun)


def _opening_of_whole(situation: Situation, whole: Finding, noun: str) -> str:
    within = situation.known.subject.within
    if whole.region:
        return about_a_region.opening(situation, whole.region)
    if within and situation.covers_all and not whole.regions_missing:
        return about_a_region.opening(situation, within)

    regions = _share_of_regions(whole.regions_summed, whole.regions_summed + whole.regions_missing, noun)
    place = f"{regions} in {within}" if within else regions
    opening = about_a_region.opening(situation, place)
    return place[0].upper() + place[1:] if opening == place else opening


def whole_sentence(situation: Situation, noun: str = "regions") -> str:
    """Give the last counts of all regions together, or else the range of their shares or levels.

    Parameters
    ----------
    situation
        The facts of the day.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        Such as "Measles, Northland: 206 cases in the week to 21 Mar 2025, up from 120."
    """
    whole = situation.whole
    if whole:
        return f"{_opening_of_whole(situation, whole, noun)}: {about_a_region.last_two_periods(situation, whole)}."

    status = situation.parts
    end = status["period_end"].max()
    period = period_name(end, situation.unit)
    reported = status[status["period_end"] == end].dropna(subset="last_period").sort_values("last_period")
    opening = about_a_region.opening(situation, situation.known.subject.within) or f"The {situation.measure}"
    if reported.empty:
        return f"{opening}: no value for {period}."
    lowest_and_highest = rows_of(reported.iloc[[0, -1]])
    ends = [f"{value_text(row['last_period'], situation.measure)} in {row['region']}" for row in lowest_and_highest]
    span = ends[0] if len(reported) == 1 else f"between {ends[0]} and {ends[1]}"
    lowest, highest = (value_text(row["last_period"], situation.measure) for row in lowest_and_highest)
    if len(reported) > 1 and lowest == highest:
        span = f"{lowest} in {_share_of_regions(len(reported), len(status), noun)}"
    return f"{opening}: {span}, in {period}."


def headline(situation: Situation, noun: str = "regions") -> str:
    """Answer the question "is it growing?", first for the whole and then for its parts.

    Parameters
    ----------
    situation
        The facts of the day.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        The whole's counts as they were reported, its verdict, and where there is growth.
    """
    if len(situation.parts) == 1:
        return about_a_region.region_sentence(situation, situation.parts["region"].iloc[0])
    sentences = [whole_sentence(situation, noun)]
    whole = situation.whole
    has_any_verdict = (situation.parts["verdict"] != words.NO_ESTIMATE).any()
    # The paper's rule judges regions alone, and the sentence on the parts says it if none has a case or a verdict.
    if whole and not situation.follows_r and whole.verdict is not Verdict.ENDED and (whole.trend or has_any_verdict):
        sentences.append(about_a_region.trend_sentence(whole, overall=True))
    return " ".join([*sentences, regions_sentence(situation, noun)])


def left_out_of_sum(situation: Situation) -> str:
    """Say how many regions the headline's counts lack.

    Parameters
    ----------
    situation
        The facts of the day.

    Returns
    -------
    str
        One sentence, or "" if they lack none.
    """
    if len(situation.parts) == 1 or not situation.whole or not situation.whole.regions_missing:
        return ""
    not_begun = min(len(not_yet_reporting(situation.known)), situation.whole.regions_missing)
    silent = situation.whole.regions_missing - not_begun
    kinds = {"with no report so far": not_begun, "whose reports are missing or have stopped": silent}
    left_out = [f"{count_with_noun(count, 'region')} {kind}" for kind, count in kinds.items() if count]
    return f"The sum leaves out {', and '.join(left_out)}."


def lead(situation: Situation) -> list[str]:
    """List the sentences that stand behind the headline.

    Parameters
    ----------
    situation
        The facts of the day.

    Returns
    -------
    list of str
        The whole's trend, the days that are incomplete, what a newer version added, and how the verdicts changed.
    """
    status = situation.parts
    sentences = []
    if len(status) == 1:
        sentences.append(about_a_region.region_detail(situation, status["region"].iloc[0]))
    elif situation.whole and not situation.follows_r:
        sentences += about_a_region.trend_detail(situation, situation.whole)
    sentences.append(left_out_of_sum(situation))
    sentences.append(about_late_reports.incomplete_days_note(status, situation.completed))
    sentences += about_late_reports.update_notes(situation.known)
    if len(status) > 1 or situation.earlier.version:
        sentences.append(about_changes.verdict_changes(situation))
    return [sentence for sentence in sentences if sentence]


def caveat(status: pd.DataFrame) -> str:
    """Say where R points the other way from the verdict.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.

    Returns
    -------
    str
        A sentence for each caveat that applies, or "" if none does.
    """
    if _follows_paper_rule(status):
        return paper_rule.caveat(status)
    rising = status["verdict"].isin(RISING)
    falling = status["verdict"].isin(FALLING)
    r_disagrees = (rising & (status["sign"] == "below")) | (falling & (status["sign"] == "above"))
    if not r_disagrees.any():
        return ""
    return f"R points the other way in {_name_regions(status, r_disagrees)}: it rests on other days than the trend."


def tally(status: pd.DataFrame, noun: str) -> str:
    """Say how many regions have each verdict.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        Such as "Regions: 2 growing, 5 steady and 1 with few cases."
    """
    clauses = []
    for verdict, count in count_verdicts(status).items():
        if count:
            description = f"with {verdict}" if verdict in _NOUN_VERDICTS else verdict
            clauses.append(f"{count} {description}")
    return f"{noun.capitalize()}: {join_names(clauses, len(clauses))}."


def r_headline(status: pd.DataFrame) -> str:
    """Say where R is clearly above and below 1, which may differ from the verdict on the trend.

    Parameters
    ----------
    status
        A table from `Estimates.status`.

    Returns
    -------
    str
        One sentence, which names the regions above 1 and counts those below.
    """
    above = status["sign"] == "above"
    places_above = f"in {_name_regions(status, above)}" if above.any() else "nowhere"
    count_below = (status["sign"] == "below").sum()
    noun = "region" if len(status) == 1 else "regions"
    if not above.any() and not count_below:
        return "R is not clearly above or below 1 in any region."
    return f"R is clearly above 1 {places_above}, and clearly below 1 in {count_below} of {len(status)} {noun}."


def certainty(status: pd.DataFrame, noun: str) -> str:
    """Say in how many regions the direction is clear, and in how many more it is likely.

    Parameters
    ----------
    status
        A table from `Estimates.status`, without totals.
    noun
        What to call its regions, in the plural.

    Returns
    -------
    str
        One sentence. Under the paper's rule it is about R's interval instead.
    """
    if _follows_paper_rule(status):
        return paper_rule.certainty(status, noun)
    counts = count_verdicts(status)
    sure = counts[words.GROWING] + counts[words.DECLINING]
    likely = counts[words.LIKELY_GROWING] + counts[words.LIKELY_DECLINING]
    return f"The trend's direction is clear in {sure} of {len(status)} {noun}, and likely in {likely} more."


def how_often_right(record: VerdictRecord | None) -> str:
    """Say how often past verdicts on this dataset were right.

    Parameters
    ----------
    record
        The replayed verdicts, or None if there are none.

    Returns
    -------
    str
        The shares that were right and wrong where cases then clearly rose or fell, or that there is no record.
    """
    scores = record.scores().iloc[0] if record else None
    if scores is None or not scores["n"]:
        return (
            f"The verdict has no record on this dataset yet. That takes past weeks with {FEWEST_CASES} cases or more."
        )
    summary = (
        f"On this dataset, cases clearly rose or fell after {scores['n']:,.0f} recent verdicts. Of those, "
        f"{scores['right']:.0%} were right, {scores['wrong']:.0%} were wrong, and the rest made no call."
    )
    if scores["n"] < _MIN_VERDICTS_TO_JUDGE:
        return f"{summary} That is too few to judge by."
    return summary

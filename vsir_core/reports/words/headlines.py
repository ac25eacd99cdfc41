"""The verdict in words, from a table of `Estimates.status`. "Likely growing" is never called "growing"."""

from math import isnan
from typing import Any

import pandas as pd

from vsir_core.reports.words import paper_rule
from vsir_core.reports.words.about_late_reports import last_week
from vsir_core.reports.words.phrases import about, listed, names_of, percent, r_text, signed, with_day_names
from vsir_core.settings import Settings
from vsir_core.verdict import words
from vsir_core.verdict.record import FEWEST_CASES, VerdictRecord
from vsir_core.verdict.warnings import LATE_REPORT
from vsir_core.verdict.words import FALLING, LIKELY, RISING, SURE

_MEANINGS = {
    words.GROWING: f"{SURE:.0%}+ chance of a rise",
    words.LIKELY_GROWING: f"{LIKELY:.0%}+ chance of a rise",
    words.UNCERTAIN: "moving, but may turn",
    words.STEADY: "no clear change",
    words.LIKELY_DECLINING: f"{LIKELY:.0%}+ chance of a fall",
    words.DECLINING: f"{SURE:.0%}+ chance of a fall",
    words.FEW: "under 10 a week",
    words.ENDED: f"none for {words.QUIET_DAYS} days",
    words.NO_ESTIMATE: "too little data",
}
_PREDICATES = {
    words.UNCERTAIN: "New cases could go either way in {}",
    words.FEW: "There are too few new cases in {} to show a trend",
}
_BETWEEN = {
    words.DECLINING: "declining",
    words.LIKELY_DECLINING: "likely declining",
    words.STEADY: "steady",
    words.UNCERTAIN: "uncertain",
}
# With fewer scored days than this, a share means little.
_FEW_DAYS = 20


def _by_r(status: pd.DataFrame) -> bool:
    return bool((status["verdict_from"] == "r").any())


def meanings(settings: Settings) -> dict[str, str]:
    """The words that these settings can give, most urgent first, each with what it means."""
    return paper_rule.meanings(settings) if settings.verdict == "r" else _MEANINGS


def counted(status: pd.DataFrame) -> dict[str, int]:
    verdicts = status["verdict"].tolist()
    return {word: verdicts.count(word) for word in words.WORDS}


def headline(status: pd.DataFrame, noun: str = "regions") -> str:
    """The answer to "is it growing?"."""
    count, total = counted(status), len(status)
    if total == 1:
        return region_sentence(status.iloc[0])
    if count[words.NO_ESTIMATE] == total:
        return "There is too little data on this date to say whether the epidemic is growing."
    if _by_r(status):
        return paper_rule.headline(status, noun)

    def share(word: str) -> str:
        return f"all {total} {noun}" if count[word] == total else f"{count[word]} of {total} {noun}"

    def named(word: str) -> str:
        return listed(names_of(status, status["verdict"] == word), 3)

    if count[words.GROWING]:
        likely = f", and likely growing in {count[words.LIKELY_GROWING]} more" if count[words.LIKELY_GROWING] else ""
        return f"New cases are growing in {share(words.GROWING)} ({named(words.GROWING)}){likely}."
    if count[words.LIKELY_GROWING]:
        return f"New cases are likely growing in {share(words.LIKELY_GROWING)}: {named(words.LIKELY_GROWING)}."
    if present := [word for word in _BETWEEN if count[word]]:
        first, *others = present
        parts = [f"{_BETWEEN[first]} in {share(first)}", *(f"{_BETWEEN[word]} in {count[word]}" for word in others)]
        return f"New cases are {listed(parts if count[first] == total else [*parts, 'clearly growing in none'])}."
    if count[words.FEW]:
        return f"There are only a few new cases, in {share(words.FEW)}."
    return f"There has been no case for {words.QUIET_DAYS} days in {share(words.ENDED)}."


def region_sentence(row: pd.Series) -> str:
    name, word = row["region"], row["verdict"]
    if word == words.NO_ESTIMATE:
        return f"{name} has no verdict. {with_day_names(row['verdict_reason'])}"
    if row["verdict_from"] == "r":
        return paper_rule.region_sentence(row)
    if word == words.ENDED:
        return f"{name} has no recent cases: none for {words.QUIET_DAYS} days or more."
    verdict = _PREDICATES.get(word, f"New cases are {word} in {{}}").format(name)
    if word == words.FEW:
        return f"{verdict}."
    return f"{verdict}: the chance that next week has more than the last is {percent(row['p_growing'])}."


def growth_with_range(row: Any) -> str:
    growth, low, high = (row[f"growth_per_week_pct{end}"] for end in ("", "_low", "_high"))
    return "" if isnan(growth) else f"{signed(growth)} ({signed(low)} to {signed(high)})"


def growth_with_pace(row: Any) -> str:
    """The weekly change of new cases with its range, and where its direction is clear, its doubling or halving time."""
    growth, low, high = (row[f"growth_per_week_pct{end}"] for end in ("", "_low", "_high"))
    change = growth_with_range(row)
    verb = "doubling" if growth > 0 else "halving"
    clear = low > 0 or high < 0 or row["verdict"] in (RISING if growth > 0 else FALLING)
    days = row[f"cases_{verb}_days"]
    return f"{change}, {verb} in about {about(days)} days" if clear and days < 365 else change


def region_detail(row: pd.Series) -> str:
    """What stands behind one region's verdict."""
    if row["verdict"] == words.ENDED or (isnan(row["growth_per_week_pct"]) and isnan(row["r"])):
        return ""
    parts = [last_week(row["new_cases_7d"], row["expected_late_7d"])]
    if growth := growth_with_pace(row):
        parts.append(f"Their weekly change has lately been {growth}.")
    if not isnan(row["r"]) and row["verdict_from"] != "r":
        parts.append(f"R is {r_text(row['r'], row['r_low'], row['r_high'])}.")
    return " ".join(parts)


def weekly_changes(status: pd.DataFrame) -> str:
    now, before = status["state"], status["state_week_ago"]
    if (before == words.NO_ESTIMATE).all():
        return "There are no verdicts from a week earlier to compare with."
    moved = (now != before) & ~((now == words.DECLINING) & (before == words.PAST))
    moves = {f"now {word}": moved & (status["verdict"] == word) for word in (*RISING, *FALLING)}
    moves["no longer growing"] = (now == words.UNCERTAIN) & (before == words.GROWING)
    moves["no longer declining"] = status["verdict"].isin([words.UNCERTAIN, words.STEADY]) & before.isin(FALLING)
    parts = [
        f"{listed(names, 2 if len(status) < 60 else 1)} {'is' if len(names) == 1 else 'are'} {move}"
        for move, rows in moves.items()
        if (names := names_of(status, rows))
    ]
    return f"Since last week: {'; '.join(parts)}." if parts else "No region has clearly changed since last week."


def caveat(status: pd.DataFrame) -> str:
    """Where R points the other way from the verdict, and where a rise may be no more than late reports."""
    if _by_r(status):
        return paper_rule.caveat(status)
    rising, falling = status["verdict"].isin(RISING), status["verdict"].isin(FALLING)
    against = (rising & (status["sign"] == "below")) | (falling & (status["sign"] == "above"))
    late = rising & status["warning"].str.contains(LATE_REPORT, regex=False) & ~(status["growth_per_week_pct_low"] > 0)
    doubts = {
        "R still points the other way in {}: it describes the past weeks.": against,
        "In {} the last day has no cases, so part of the rise may be late reports.": late,
    }
    return " ".join(text.format(listed(names_of(status, rows), 3)) for text, rows in doubts.items() if rows.any())


def tally(status: pd.DataFrame, noun: str) -> str:
    held = (words.FEW, words.ENDED, words.NO_ESTIMATE)
    parts = [f"{n} with {word}" if word in held else f"{n} {word}" for word, n in counted(status).items() if n]
    return f"{noun.capitalize()}: {listed(parts, len(parts))}."


def by_r(status: pd.DataFrame) -> str:
    """Where R stands, which may differ from the verdict about next week."""
    above, below = (names_of(status, status["sign"] == side) for side in ("above", "below"))
    high = f"R is clearly above 1 in {listed(above, 3)}" if above else "R is clearly above 1 nowhere"
    return (
        f"{high}, and clearly below 1 in {len(below)} of {len(status)} {'region' if len(status) == 1 else 'regions'}."
    )


def certainty(status: pd.DataFrame, noun: str) -> str:
    if _by_r(status):
        return paper_rule.certainty(status, noun)
    count = counted(status)
    sure, likely = count[words.GROWING] + count[words.DECLINING], sum(count[word] for word in (*RISING, *FALLING))
    lead = f"Next week's direction is at least {SURE:.0%} sure in {sure} of {len(status)} {noun}"
    return f"{lead}, and likely in {likely - sure} more."


def how_often_right(record: VerdictRecord | None) -> str:
    score = record.scores().iloc[0] if record else None
    if score is None or not score["n"]:
        return (
            f"The verdict has no record on this dataset yet. That takes past weeks with {FEWEST_CASES} cases or more."
        )
    doubt = " That is too few to judge by." if score["n"] < _FEW_DAYS else ""
    return (
        f"On this dataset, cases clearly rose or fell after {score['n']:,.0f} recent verdicts. Of those, "
        f"{score['right']:.0%} were right, {score['wrong']:.0%} were wrong, and the rest made no call.{doubt}"
    )

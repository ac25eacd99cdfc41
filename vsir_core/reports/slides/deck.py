"""The slides, one function each."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Inches

from vsir_core.figures.chart import r_ceiling
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.map_classes import MEASURES, Class
from vsir_core.figures.outlook import WEEKLY, weekly_fan
from vsir_core.figures.theme import BLUE, GREEN, INK, MUTED, ORANGE, PALETTE, R_TITLE, VERDICTS
from vsir_core.reports import text_tables
from vsir_core.reports.contents import Contents
from vsir_core.reports.slides import charts, parts
from vsir_core.reports.slides.charts import Series, by_day
from vsir_core.reports.slides.parts import Box
from vsir_core.reports.words import about_forecasts, about_late_reports, headlines, phrases

_BODY, _FOOT = Box(0.5, 1.5, 12.33, 4.9), Box(0.5, 6.45, 12.33, 0.6)
_TITLE_ONLY, _ROWS, _MOST_TABLES, _MOST_OUTLOOKS = 5, 12, 3, 3


def _slide(deck: Any, contents: Contents, title: str, *foot: str) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    heading, remarks = slide.shapes.title, contents.remarks
    heading.left, heading.top, heading.width, heading.height = Box(0.5, 0.3, 12.33, 1.1).emu
    heading.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    parts.write(heading.text_frame, [title], 26 if len(title) < 130 else 21, bold=True)
    parts.text(slide, _FOOT, [" ".join(filter(None, foot))], 13, MUTED)
    source = [remarks.heading, remarks.organisation, f"counts known on {contents.day}", str(len(deck.slides))]
    parts.text(slide, Box(0.5, 7.05, 12.33, 0.3), [" · ".join(filter(None, source))], 10, MUTED)
    return slide


def _headline(deck: Any, contents: Contents) -> None:
    (headline, *lead), remarks = contents.lead, contents.remarks
    slide = _slide(deck, contents, " · ".join(filter(None, [remarks.heading, remarks.organisation, contents.day])))
    parts.text(slide, Box(0.5, 1.35, 12.33, 1.1), [headline], 26 if len(headline) < 130 else 21)
    counts = {word: count for word, count in headlines.counted(contents.parts).items() if count}
    width = min(_BODY.width / len(counts), 3)
    for place, (word, count) in enumerate(counts.items()):
        fill, ink, mark = VERDICTS[word]
        box = Box(0.6 + place * width, 2.6, width - 0.1, 1.1)
        parts.tile(slide, box, [f"{mark} {count}", word], Class(0, word, fill, ink), 18 if len(counts) < 7 else 14)
    lines = [*lead, headlines.caveat(contents.parts), remarks.remarks]
    parts.text(slide, Box(0.5, 3.9, 12.33, 3), lines, 18 if sum(map(len, lines)) < 550 else 14)


def _where(deck: Any, contents: Contents) -> None:
    dataset, measure, status = contents.estimates.dataset, contents.measure, contents.parts
    foot = ["" if measure == "verdict" else f"{MEASURES[measure]}.", contents.map_note(parts.MOST_TILES)]
    parts.where(_slide(deck, contents, headlines.tally(status, contents.noun), *foot), _BODY, status, dataset, measure)


def _drawn(table: pd.DataFrame, name: str, column: str = "value") -> pd.Series:
    rows = table[table["series"] == name]
    return pd.Series(rows[column].to_numpy(), pd.DatetimeIndex(rows["date"]))


def _cases(deck: Any, contents: Contents) -> None:
    dataset = contents.estimates.dataset
    curve = epidemic_curve(dataset, days=contents.days)
    if len(table := curve.table()):
        series = {
            name: Series(_drawn(table, name), fill)
            for name, fill in zip(table["series"].unique(), (BLUE, ORANGE), strict=False)
        }
        week = about_late_reports.last_week(*contents.parts[["new_cases_7d", "expected_late_7d"]].sum())
        notes = phrases.spikes(dataset), about_late_reports.incomplete(contents.parts, dataset)
        slide = _slide(deck, contents, week, "All regions together.", *notes)
        charts.columns(slide, _BODY, curve.layout["yaxis"]["title"]["text"], series, contents.remarks.events)


def _usual_top(r: np.ndarray) -> float:
    """A native axis cannot fold, so it holds all but the highest few values."""
    return min(float(np.ceil(np.quantile(np.nan_to_num(r), 0.98))), 8)


def _r(deck: Any, contents: Contents) -> None:
    estimates = contents.estimates
    regions = [region for region in contents.regions[: len(PALETTE)] if region not in estimates.reasons]
    if not regions:
        return
    days = min(contents.days or estimates.dataset.days, estimates.dataset.days)
    start, rows = estimates.dataset.date_of(estimates.dataset.days - days), estimates.dataset.rows

    def curve(name: str, region: str) -> pd.Series:
        return by_day(start, estimates[name][rows[region], -days:])

    series = {region: Series(curve("r", region), PALETTE[list(contents.regions).index(region)]) for region in regions}
    series |= {
        f"{regions[0]}, 95% {end}": Series(curve(f"r_{end}", regions[0]), series[regions[0]].colour, 1, True)
        for end in ("low", "high")
    }
    series["R = 1"] = Series(by_day(start, np.ones(days)), INK, 1.25)
    values, row = (
        estimates["r"][[rows[region] for region in regions], -days:],
        contents.status.set_index("region").loc[regions[0]],
    )
    top, latest = max(r_ceiling(values), _usual_top(values)), phrases.r_text(*row[["r", "r_low", "r_high"]])
    cut = f"The axis is cut at {top:g}." if any((one.values > top).any() for one in series.values()) else ""
    title = f"R is {latest} in {regions[0]}." if latest != "–" else "The reproduction number R"
    slide = _slide(
        deck, contents, title, "Above 1, each case infects more than one other.", cut, headlines.caveat(contents.parts)
    )
    charts.lines(slide, _BODY, R_TITLE, series, contents.remarks.events, top)


def _tables(deck: Any, contents: Contents) -> None:
    # The warnings have no room here, and the last column is empty without populations.
    columns = 7 if contents.status["new_per_100k_7d"].notna().any() else 6
    header, *rows = (row[:columns] for row in text_tables.status_rows(contents.status, headlines.growth_with_range))
    shown = rows[: _ROWS * _MOST_TABLES]
    for first in range(0, len(shown), _ROWS):
        last = min(first + _ROWS, len(shown))
        title = (
            f"Every region, the most urgent first ({first + 1} to {last} of {len(rows)})"
            if len(rows) > _ROWS
            else "Every region"
        )
        slide = _slide(deck, contents, title, "The workbook has them all." if last == len(shown) < len(rows) else "")
        parts.table(slide, _BODY, [header, *shown[first:last]], (2.7, 2.1, 1.3, 3, 2.4, 1.2, 1.2)[:columns], 12)


def _outlook(deck: Any, contents: Contents, region: str) -> None:
    outlook, record = contents.outlook, about_forecasts.how_often_right(contents.record, "outlook")
    slide = _slide(
        deck,
        contents,
        about_forecasts.next_week(outlook, region),
        about_forecasts.chance_of_rise(outlook, region),
        record,
    )
    if region in outlook.reasons:
        return
    table = weekly_fan(outlook, region).table()
    series = {
        "Observed": Series(_drawn(table, "Observed"), BLUE, 2.5),
        "Outlook": Series(_drawn(table, "Outlook"), GREEN, 2.5),
    }
    series |= {f"Likely, {end}": Series(_drawn(table, "Likely (80%)", end), GREEN, 1, True) for end in ("high", "low")}
    if len(late := _drawn(table, "With late reports")):
        series["With late reports"] = Series(
            late.combine_first(series["Observed"].values.iloc[-len(late) - 1 :]), ORANGE, 2.5
        )
    charts.lines(slide, _BODY._replace(width=7.6), WEEKLY, series, contents.remarks.events)
    parts.table(
        slide,
        Box(8.3, 1.6, 4.55, 0),
        [row[:3] for row in text_tables.outlook_rows(outlook, region)],
        (1.3, 1.1, 1.9),
        12,
    )
    if contents.record:
        scores = [[row[0], row[2], row[4]] for row in text_tables.record_rows(contents.record)]
        parts.table(slide, Box(8.3, 4.1, 4.55, 0), scores, (1.7, 1.3, 1.4), 12)


def _caveats(deck: Any, contents: Contents) -> None:
    about = dict(contents.about())
    lines: Sequence[str] = [
        *contents.cautions[:7],
        f"{about['Disease']}; {about['Method']}. Source: {about['Source']}. {about['Version']}.",
    ]
    parts.text(_slide(deck, contents, "What to keep in mind"), _BODY, lines, 18 if sum(map(len, lines)) < 800 else 15)


def deck_of(contents: Contents) -> bytes:
    deck, content = Presentation(), io.BytesIO()
    deck.slide_width, deck.slide_height = Inches(40 / 3), Inches(7.5)
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = (
        contents.remarks.heading,
        contents.remarks.organisation,
        "",
        "",
    )
    for add in (_headline, _where, _cases, _r, _tables):
        add(deck, contents)
    for region in contents.projection.estimates.regions[:_MOST_OUTLOOKS]:
        _outlook(deck, contents, region)
    _caveats(deck, contents)
    deck.save(content)
    return content.getvalue()

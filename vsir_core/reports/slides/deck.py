"""The slides, one function each. Lengths are in inches, and font sizes in points."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pptx.slide import Slide

from vsir_core.arrays import Array
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.map_classes import map_title
from vsir_core.figures.outlook import weekly_fan
from vsir_core.figures.r_axis import r_ceiling
from vsir_core.figures.scales import value_title
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.figures.theme import BLUE, GREEN, INK, MUTED, ORANGE, PALETTE, R_TITLE, VERDICT_STYLES
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports import text_tables
from vsir_core.reports.contents import Contents
from vsir_core.reports.slides.canvas import Canvas
from vsir_core.reports.slides.charts import ChartSeries, add_column_chart, add_line_chart, add_season_chart
from vsir_core.reports.slides.elements import Box, add_table, add_text, add_tile
from vsir_core.reports.slides.maps import MAX_TILES, add_map
from vsir_core.reports.slides.signals import add_signal_slides
from vsir_core.reports.small_counts import blank_chart
from vsir_core.reports.words import (
    about_a_region,
    about_alerts,
    about_forecasts,
    about_late_reports,
    headlines,
    phrases,
)
from vsir_core.reports.words.about_the_season import season_sentence
from vsir_core.verdict.words import Verdict

# On every slide.
_BODY_BOX = Box(left=0.5, top=1.5, width=12.33, height=4.9)
_FOOTNOTE_BOX = Box(left=0.5, top=6.45, width=12.33, height=0.6)
# On the first slide.
_BYLINE_BOX = Box(left=0.5, top=1.35, width=12.33, height=0.35)
_HEADLINE_BOX = Box(left=0.5, top=1.75, width=12.33, height=1.1)
_LEAD_BOX = Box(left=0.5, top=4.05, width=12.33, height=2.4)
_MAX_COUNT_TILE_WIDTH = 3
_COUNT_TILE_GAP = 0.1
# On an outlook's slide. A table is as high as its rows make it.
_OUTLOOK_CHART_BOX = _BODY_BOX._replace(width=7.6)
_OUTLOOK_TABLE_BOX = Box(left=8.3, top=1.6, width=4.5, height=0)
_RECORD_TABLE_BOX = Box(left=8.3, top=4.1, width=4.5, height=0)

# The columns of `text_tables` that a slide has room for, by their position, each with its relative width.
_OUTLOOK_COLUMNS = {0: 1.3, 1: 1.1, 2: 1.9}
_RECORD_COLUMNS = {0: 1.7, 2: 1.3, 4: 1.4}
# A column of the status table is as wide as its longest cell, within these numbers of letters.
_STATUS_COLUMN_LETTERS = (11, 26)

# From these amounts on, text is set smaller so that it fits.
_LONG_HEADLINE_LETTERS = 220
_LONG_FOOTNOTE_LETTERS = 280
_LONG_LEAD_LETTERS = 450
_MANY_COUNT_TILES = 7

_REGIONS_PER_TABLE = 12
_MAX_STATUS_SLIDES = 3
_MAX_OUTLOOK_SLIDES = 3
_MAX_CAUTIONS = 7

# A native axis reaches this quantile of R, up to a limit.
_R_AXIS_QUANTILE = 0.98
_R_AXIS_QUANTILE_LIMIT = 8


def _join_nonempty(separator: str, texts: Sequence[str]) -> str:
    return separator.join(text for text in texts if text)


def _count_letters(lines: Sequence[str]) -> int:
    return sum(len(line) for line in lines)


def _footer(contents: Contents, subject: str = "") -> str:
    remarks = contents.remarks
    return _join_nonempty(" · ", [remarks.heading, remarks.organisation, subject or contents.subject])


def _new_slide(deck: Canvas, contents: Contents, title: str, footnotes: Sequence[str] = (), subject: str = "") -> Slide:
    """Add a slide with its title, its footnotes and the footer, and leave its body empty."""
    slide = deck.add_slide(title, _footer(contents, subject))
    footnote = _join_nonempty(" ", footnotes)
    add_text(slide, _FOOTNOTE_BOX, [footnote], size=13 if len(footnote) < _LONG_FOOTNOTE_LETTERS else 10, ink=MUTED)
    return slide


def _add_columns_of(slide: Slide, box: Box, rows: text_tables.Rows, widths: dict[int, float]) -> None:
    """Add a table of only those columns that have a width."""
    narrowed = []
    for row in rows:
        narrowed.append([row[position] for position in widths])
    add_table(slide, box, narrowed, list(widths.values()))


def _series_values(table: pd.DataFrame, name: str, column: str = "value") -> pd.Series:
    """Take one series, indexed by date, from the table of a dashboard chart's numbers."""
    rows = table[table["series"] == name]
    return pd.Series(rows[column].to_numpy(), index=pd.DatetimeIndex(rows["date"]))


def _add_verdict_counts(slide: Slide, status: pd.DataFrame) -> None:
    counts = {verdict: count for verdict, count in headlines.count_verdicts(status).items() if count}
    width = min(_BODY_BOX.width / len(counts), _MAX_COUNT_TILE_WIDTH)
    size = 18 if len(counts) < _MANY_COUNT_TILES else 14
    for number, (verdict, count) in enumerate(counts.items()):
        fill, ink, mark = VERDICT_STYLES[Verdict(verdict)]
        box = Box(left=0.6 + number * width, top=2.95, width=width - _COUNT_TILE_GAP, height=1)
        add_tile(slide, box, [f"{mark} {count}", verdict], size, fill, ink)


def _add_headline_slide(deck: Canvas, contents: Contents) -> None:
    remarks = contents.remarks
    slide = _new_slide(deck, contents, contents.opening, [contents.suppression_note])
    byline = _join_nonempty(" · ", [remarks.heading, remarks.organisation, contents.day])
    add_text(slide, _BYLINE_BOX, [byline], size=14, ink=MUTED)

    headline, *details = contents.lead
    add_text(slide, _HEADLINE_BOX, [headline], size=20 if len(headline) < _LONG_HEADLINE_LETTERS else 17)
    _add_verdict_counts(slide, contents.parts)
    lines = [*details, headlines.caveat(contents.parts), "" if contents.signals else remarks.remarks]
    size = 18 if _count_letters(lines) < _LONG_LEAD_LETTERS else 14
    add_text(slide, _LEAD_BOX, lines, size)


def _add_map_slide(deck: Canvas, contents: Contents) -> None:
    footnotes = []
    if contents.measure != "verdict":
        footnotes.append(f"{map_title(contents.measure, contents.estimates.dataset)}.")
    footnotes.append(contents.map_note(MAX_TILES))
    slide = _new_slide(deck, contents, headlines.tally(contents.parts, contents.noun), footnotes)
    add_map(slide, _BODY_BOX, contents.parts, contents.estimates.dataset, contents.measure)


def _course_title(contents: Contents) -> str:
    situation = contents.situation
    if len(situation.parts) == 1:
        return contents.lead[0]
    return headlines.whole_sentence(situation, contents.noun)


def _add_course_slide(deck: Canvas, contents: Contents) -> None:
    """Add the epidemic curve, or the lines of shares or levels."""
    dataset = contents.estimates.dataset
    curve = epidemic_curve(dataset, days=contents.days, regions=contents.regions)
    table = blank_chart(curve, contents.suppressed).table(with_gaps=True)
    if table["value"].isna().all():
        return
    series = {}
    for name, colour in zip(table["series"].unique(), PALETTE, strict=False):
        series[name] = ChartSeries(_series_values(table, name), colour)

    if contents.situation.measure is not Measure.COUNT:
        slide = _new_slide(deck, contents, _course_title(contents))
        add_line_chart(slide, _BODY_BOX, value_title(dataset.subject, dataset.unit), series, contents.remarks.events)
        return
    footnotes = [
        f"The bars are of all {contents.noun} together." if len(contents.parts) > 1 else "",
        phrases.spike_note(dataset),
        about_late_reports.incomplete_days_note(contents.parts, dataset),
    ]
    slide = _new_slide(deck, contents, _course_title(contents), footnotes)
    axis_title = curve.layout["yaxis"]["title"]["text"]
    add_column_chart(slide, _BODY_BOX, axis_title, series, contents.remarks.events)


def _recent_values(contents: Contents, name: str, region: str) -> pd.Series:
    """Take a region's estimates of one quantity on the days that the charts show, indexed by date."""
    dataset = contents.estimates.dataset
    days = min(contents.days, dataset.days) if contents.days else dataset.days
    values = shown_series(contents.estimates, name)[dataset.rows[region], -days:]
    return pd.Series(values, index=pd.date_range(end=dataset.end, periods=days))


def _r_series(contents: Contents, regions: Sequence[str]) -> dict[str, ChartSeries]:
    """Make a line for each region's R, the first region's 95% interval, and the threshold of 1."""
    series = {}
    for region in regions:
        colour = PALETTE[contents.regions.index(region)]
        series[region] = ChartSeries(_recent_values(contents, "r", region), colour)

    focus = regions[0]
    focus_line = series[focus]
    for end in ("low", "high"):
        bound = _recent_values(contents, f"r_{end}", focus)
        series[f"{focus}, 95% {end}"] = ChartSeries(bound, focus_line.colour, width=1, dashed=True)
    threshold = pd.Series(1.0, index=focus_line.values.index)
    series["R = 1"] = ChartSeries(threshold, INK, width=1.25)
    return series


def _r_axis_maximum(r: Array) -> float:
    """Choose an axis that holds the latest R and all but the highest few, given R shaped (regions, days)."""
    quantile = np.quantile(np.nan_to_num(r), _R_AXIS_QUANTILE)
    usual_maximum = min(float(np.ceil(quantile)), _R_AXIS_QUANTILE_LIMIT)
    return max(r_ceiling(r), usual_maximum)


def _r_title(contents: Contents, region: str) -> str:
    row = contents.situation.row(region)
    if row["r_withheld"]:
        return f"The latest R is withheld in {region}. {row['r_withheld']}"
    if np.isnan(row["r"]):
        return "The reproduction number R"
    return f"R is {about_a_region.r_cell(row)} in {region}."


def _add_r_slide(deck: Canvas, contents: Contents) -> None:
    regions_with_colour = contents.regions[: len(PALETTE)]
    modelled = [region for region in regions_with_colour if region in contents.modelled_regions]
    regions = [region for region in modelled if not why_no_curve(contents.estimates, region)]
    if not regions:
        return
    series = _r_series(contents, regions)
    r = np.array([_recent_values(contents, "r", region) for region in regions])
    axis_maximum = _r_axis_maximum(r)

    footnotes = ["Above 1, each case infects more than one other."]
    if any((line.values > axis_maximum).any() for line in series.values()):
        footnotes.append(f"The axis is cut at {axis_maximum:g}.")
    footnotes.append(headlines.caveat(contents.parts))
    slide = _new_slide(deck, contents, _r_title(contents, regions[0]), footnotes)
    add_line_chart(slide, _BODY_BOX, R_TITLE, series, contents.remarks.events, axis_maximum)


def _add_status_slides(deck: Canvas, contents: Contents) -> None:
    header, *rows = text_tables.status_rows(contents.situation, in_brief=True)
    longest_cells = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths = np.clip(longest_cells, *_STATUS_COLUMN_LETTERS).tolist()
    total = len(rows)
    shown = min(total, _REGIONS_PER_TABLE * _MAX_STATUS_SLIDES)

    for start in range(0, shown, _REGIONS_PER_TABLE):
        stop = min(start + _REGIONS_PER_TABLE, shown)
        title = "Every region"
        if total > _REGIONS_PER_TABLE:
            title += f", the most urgent first ({start + 1} to {stop} of {total})"
        footnotes = [contents.suppression_note]
        if stop == shown and shown < total:
            footnotes.append("The workbook has them all.")
        slide = _new_slide(deck, contents, title, footnotes)
        add_table(slide, _BODY_BOX, [header, *rows[start:stop]], widths)


def _outlook_series(outlook: WeeklyForecast, region: str) -> dict[str, ChartSeries]:
    table = blank_chart(weekly_fan(outlook, region), outlook.dataset.subject.suppressed).table(with_gaps=True)
    observed = _series_values(table, "Observed")
    series = {
        "Observed": ChartSeries(observed, BLUE, width=2.5),
        "Outlook": ChartSeries(_series_values(table, "Outlook"), GREEN, width=2.5),
    }
    for end in ("high", "low"):
        bound = _series_values(table, "Likely (80%)", end)
        series[f"Likely, {end}"] = ChartSeries(bound, GREEN, width=1, dashed=True)

    nowcast = _series_values(table, "With late reports").dropna()
    if not nowcast.empty:
        # Start a period earlier, so that this line branches off the observed one.
        last_observed = observed.iloc[-len(nowcast) - 1 :]
        series["With late reports"] = ChartSeries(nowcast.combine_first(last_observed), ORANGE, width=2.5)
    return series


def _add_outlook_slide(deck: Canvas, contents: Contents, region: str) -> None:
    outlook = contents.outlook
    finding = contents.situation.findings[region]
    if about_forecasts.why_no_outlook(outlook, finding):
        return
    footnotes = [
        about_forecasts.chance_of_rise(outlook, finding),
        about_forecasts.how_often_right(contents.record, "outlook"),
    ]
    slide = _new_slide(deck, contents, about_forecasts.next_period(outlook, finding), footnotes)
    axis_title = value_title(outlook.dataset.subject, outlook.unit)
    add_line_chart(slide, _OUTLOOK_CHART_BOX, axis_title, _outlook_series(outlook, region), contents.remarks.events)
    _add_columns_of(slide, _OUTLOOK_TABLE_BOX, text_tables.outlook_rows(outlook, finding), _OUTLOOK_COLUMNS)
    if contents.record:
        _add_columns_of(slide, _RECORD_TABLE_BOX, text_tables.record_rows(contents.record), _RECORD_COLUMNS)


def _add_cautions_slide(deck: Canvas, contents: Contents) -> None:
    about = dict(contents.about())
    disease_and_method = _join_nonempty("; ", [f"Disease: {about['Disease']}", about.get("Method", "")])
    source = f"{disease_and_method}. Source: {about['Source']}. {about['Version']}."
    lines = [*contents.cautions[:_MAX_CAUTIONS], source]
    deck.add_slide("What to keep in mind", _footer(contents), lines)


def _add_season_slide(deck: Canvas, contents: Contents) -> None:
    region = contents.season_region
    if not contents.season or not region:
        return
    numbers = contents.season_chart(region).table()
    title = season_sentence(contents.season, contents.situation.findings[region])
    footnote = "The usual range is meant to hold nine in ten of the earlier years' values around each week."
    slide = _new_slide(deck, contents, title, [footnote])
    axis_title = value_title(contents.estimates.dataset.subject, Unit.WEEK)
    add_season_chart(slide, _BODY_BOX, axis_title, numbers)


def build_deck(contents: Contents, template: Path | None = None) -> bytes:
    """Make the briefing's slides.

    Parameters
    ----------
    contents
        What the slides say and show.
    template
        A .pptx or .potx file whose master to use in place of vsir's own.

    Returns
    -------
    bytes
        A pptx file: the headline, the map, new cases, the season, R, the status, the outlooks and the cautions.
        Those that do not apply to the data are left out. With several diseases, the signals come first.
    """
    deck = Canvas(template, contents.day)
    if contents.signals:
        new_slide = partial(_new_slide, deck, contents, subject=about_alerts.subject_line(contents.signals))
        add_signal_slides(new_slide, contents.signals, contents.remarks)
    _add_headline_slide(deck, contents)
    if len(contents.parts) > 1:
        _add_map_slide(deck, contents)
    _add_course_slide(deck, contents)
    _add_season_slide(deck, contents)
    if contents.draws_r:
        _add_r_slide(deck, contents)
    _add_status_slides(deck, contents)
    for region in contents.forecast_regions[:_MAX_OUTLOOK_SLIDES]:
        _add_outlook_slide(deck, contents, region)
    _add_cautions_slide(deck, contents)

    return deck.finish(contents.remarks.heading, contents.remarks.organisation, contents.opening)

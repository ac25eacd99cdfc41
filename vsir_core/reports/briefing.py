"""The briefing: one HTML file that opens offline and prints on A4, a workbook of its tables, or slides."""

from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from vsir_core.errors import InputError
from vsir_core.figures import outlook as outlook_figures
from vsir_core.figures.annotate import mark_events
from vsir_core.figures.chart import Chart, encode, resized
from vsir_core.figures.choropleth import where
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.fans import fans
from vsir_core.figures.map_classes import MEASURES
from vsir_core.figures.r_curves import active_curves, r_curves
from vsir_core.figures.theme import VERDICTS
from vsir_core.forecasts.vsir.projection import CAVEAT
from vsir_core.reports import table_files, text_tables
from vsir_core.reports.contents import Contents
from vsir_core.reports.words import about_forecasts, headlines, phrases
from vsir_core.reports.words.glossary import GLOSSARY
from vsir_core.verdict.status import by_urgency

MOST_FORECASTS = 6
MOST_TILES = 48
MOST_NOTES = 150


class Briefing(Contents):
    def workbook(self) -> bytes:
        status, notes = self.status, self.estimates.notes
        days = self.estimates.to_df()
        no_record = pd.DataFrame({"note": ["No record yet."]})
        sheets = {
            "Summary": pd.DataFrame({"summary": [*self.lead, *filter(None, [self.remarks.remarks]), *self.cautions]}),
            "Status": by_urgency(status),
            "Outlook": self.outlook.select(self.estimates.regions).summary(),
            "Scenario": self.projection.summary(),
            "Track record": self.record.scores(about_forecasts.SCORED_WEEKS) if self.record else no_record,
            "Verdict record": self.verdicts.calibration() if self.verdicts else no_record,
            "Estimates": days[days["region"].isin(self.regions)].tail(100_000),
            "Data warnings": pd.DataFrame(
                [(note.region or "All", note.text) for note in notes], columns=["region", "warning"]
            ),
            "About": pd.DataFrame(self.about(), columns=["item", "value"]),
        }
        return table_files.workbook(sheets)

    def html(self) -> bytes:
        estimates, figures = self.estimates, []

        def draw(chart: Chart, width: int = 680, height: int = 290) -> Markup:
            height = min(chart.layout.get("height", height), height)
            resized(chart, 10).layout |= {"width": width, "height": height}
            figures.append(mark_events(chart.figure(), self.remarks.events))
            return Markup('<div class="chart" id="chart-{}"></div>').format(len(figures) - 1)

        status, parts, dataset = self.status, self.parts, estimates.dataset
        focus = next(iter(self.projection.estimates.regions), None)
        forecasts = [
            {
                "headline": about_forecasts.next_week(self.outlook, region),
                "chance": about_forecasts.chance_of_rise(self.outlook, region),
                "outlook": draw(outlook_figures.weekly_fan(self.outlook, region, log=self.log), 336, 290),
                "record": draw(outlook_figures.track_record(self.record, region, self.log), 336, 290),
                "weeks": text_tables.outlook_rows(self.outlook, region),
                "fans": draw(fans(self.projection, region, log=self.log), height=240),
                "events": text_tables.event_rows(self.projection, region),
                "notes": [note.text for note in self.projection.notes if note.region == region],
            }
            for region in self.projection.estimates.regions
        ]
        counts = headlines.counted(parts)
        notes = sorted(estimates.notes, key=lambda note: note.region is not None and note.region not in self.regions)
        page = {
            "day": self.day,
            "remarks": self.remarks,
            "lead": self.lead,
            "cautions": self.cautions,
            "counts": [(*VERDICTS[state], count, state) for state, count in counts.items() if count],
            "r_curves": draw(r_curves(estimates, self.regions, self.log, self.days, focus), 350, 240),
            "curve": draw(epidemic_curve(dataset, self.log, self.days), 322, 240),
            "active": draw(active_curves(estimates, self.regions, self.log, self.days, focus), height=260),
            "where": draw(where(parts, dataset, self.measure, MOST_TILES), height=270) if len(parts) > 1 else "",
            "mapped": MEASURES[self.measure],
            "map_note": self.map_note(MOST_TILES),
            "status": text_tables.status_rows(status),
            "forecasts": forecasts,
            "record": text_tables.record_rows(self.record) if self.record else [],
            "right": {model: about_forecasts.how_often_right(self.record, model) for model in ("outlook", "vsir")},
            "caveat": CAVEAT,
            "errors": text_tables.ERRORS,
            "notes": [phrases.with_day_names(str(note)) for note in notes[:MOST_NOTES]],
            "more_notes": max(len(notes) - MOST_NOTES, 0),
            "about": self.about(),
            "glossary": list(GLOSSARY.items())[:4],
        }
        template = Environment(loader=PackageLoader("vsir_core.reports", "."), autoescape=True).get_template(
            "briefing.html"
        )
        # In a script, "<" must be escaped so that no name can close the element.
        scripts = {"plotly": Markup(get_plotlyjs()), "figures": Markup(encode(figures).replace("<", "\\u003c"))}
        return template.render(page | scripts).encode()

    def slides(self) -> bytes:
        # Only slides need python-pptx, which is slow to load.
        from vsir_core.reports.slides.deck import deck_of

        return deck_of(self)

    def save(self, path: str | Path) -> None:
        """Write the page (.html), the workbook (.xlsx) or the slides (.pptx)."""
        forms = {".html": self.html, ".xlsx": self.workbook, ".pptx": self.slides}
        if (suffix := Path(path).suffix.lower()) not in forms:
            raise InputError(f"{path}: a briefing's name must end in .html, .xlsx or .pptx.")
        table_files.save(Path(path), [forms[suffix]()])

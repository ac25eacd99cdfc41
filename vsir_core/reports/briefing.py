"""The briefing: one HTML file that opens offline and prints on A4, a workbook of its tables, or slides."""

from pathlib import Path

import pandas as pd

from vsir_core.counts.period_values import is_modelled_by_period
from vsir_core.errors import InputError
from vsir_core.figures.shown_r import shown_status
from vsir_core.reports import headers, signal_parts, table_files
from vsir_core.reports.contents import Contents
from vsir_core.reports.small_counts import blank_table, status_with_ranges
from vsir_core.reports.words.about_forecasts import SCORED_WEEKS
from vsir_core.verdict.status import by_urgency

MAX_FORECAST_REGIONS = 6
_MAX_ESTIMATE_ROWS = 100_000


class Briefing(Contents):
    """A situation report that can be written as a page, a workbook or slides. Its attributes are those of `Contents`.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> briefing = vsir.report(vsir.load("china").until("2020-02-19"), title="Week 8")
    >>> briefing.save("week-8.html")  # doctest: +SKIP
    """

    def workbook(self) -> bytes:
        """Make an xlsx file with a sheet for each of the briefing's tables that applies to the data.

        Sheets are headed in words. Those that programs read follow, hidden, with the columns of the commands.
        """
        tables = self._tables()
        hidden = {name: table for name, table in tables.items() if name in headers.SHEET_TITLES}
        tables["Status"] = shown_status(tables["Status"])
        sheets = {}
        for name, table in tables.items():
            title = headers.SHEET_TITLES.get(name, name)
            sheets[title] = headers.in_words(name, table, self.situation.measure, self.situation.unit)
        return table_files.workbook(sheets | hidden, for_reading=True, hidden=hidden)

    def _tables(self) -> dict[str, pd.DataFrame]:
        summary = [self.opening, *self.lead, self.subject]
        if self.signals:
            summary = [*signal_parts.summary(self.signals), "", *summary]
        if self.remarks.remarks:
            summary.append(self.remarks.remarks)
        summary.extend(self.cautions)

        daily_estimates = self.estimates.to_df()
        drawn_estimates = daily_estimates[daily_estimates["region"].isin(self.modelled_regions)]
        data_warnings = [(note.region or "All", note.text) for note in self.estimates.notes]
        outlook = self.outlook.select(self.estimates.regions).summary()
        outlook = outlook[~outlook["region"].isin(self.situation.withheld_regions)]
        no_record = pd.DataFrame({"note": ["No record yet."]})
        sheets = {
            "Summary": pd.DataFrame({"summary": summary}),
            **(signal_parts.sheets(self.signals) if self.signals else {}),
            "Status": status_with_ranges(by_urgency(self.status), self.situation),
            "Outlook": blank_table(outlook, self.suppressed, self.situation.measure),
            "Seasons": self._seasons(),
            "Scenario": self.scenario.summary(),
            "Track record": self.record.scores(SCORED_WEEKS) if self.record else no_record,
            "Verdict record": self.verdicts.calibration() if self.verdicts else no_record,
            "Estimates": drawn_estimates.tail(_MAX_ESTIMATE_ROWS),
            "Data warnings": pd.DataFrame(data_warnings, columns=["region", "warning"]),
            "About": pd.DataFrame(self.about(), columns=["item", "value"]),
        }
        if not self.has_r:
            del sheets["Scenario"], sheets["Estimates"]
        if is_modelled_by_period(self.estimates.dataset):
            del sheets["Verdict record"]
        if not self.season_region:
            del sheets["Seasons"]
        return sheets

    def _seasons(self) -> pd.DataFrame:
        tables = [self.season_chart(region).table().assign(region=region) for region in self.forecast_regions]
        return pd.concat(tables) if tables else pd.DataFrame()

    def html(self) -> bytes:
        """Make one HTML file, in UTF-8, that opens offline and prints on A4."""
        from vsir_core.reports.html_page import render_page

        return render_page(self)

    def slides(self) -> bytes:
        """Make a pptx file whose charts and tables can be edited in PowerPoint."""
        # Only slides need python-pptx, which is slow to load.
        from vsir_core.reports.slides.deck import build_deck

        return build_deck(self, self.template)

    def save(self, path: str | Path) -> None:
        """Write the page, the workbook or the slides to a file.

        Parameters
        ----------
        path
            Its ending chooses the form: .html, .xlsx or .pptx. An older file is replaced.

        Raises
        ------
        InputError
            If the name has another ending, or the file cannot be written.
        """
        match Path(path).suffix.lower():
            case ".html":
                content = self.html()
            case ".xlsx":
                content = self.workbook()
            case ".pptx":
                content = self.slides()
            case _:
                raise InputError(f"{path}: a briefing's name must end in .html, .xlsx or .pptx.")
        table_files.write_atomically(Path(path), [content])

"""The reader's questions and choices, as lists to choose from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from dash import dcc, html

from layouts import controls
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, ROLES
from vsir_core.datasets.questions import Question, Remedy
from vsir_core.diseases import DISEASES
from vsir_core.reading.encodings import USUAL_ENCODINGS
from vsir_core.uploads.readings import Reading
from vsir_core.uploads.record import Upload

CHOICES: dict[str, tuple[str, Mapping[str, str]]] = {
    "rows": ("A row is", {"counts": "A count", "cases": "One case"}),
    "counts": ("Counts are", {"cumulative": "Running totals", "new": "New cases"}),
    "date_order": ("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "weeks": ("Week numbers", {"iso": "ISO, from Monday", "mmwr": "MMWR, from Sunday"}),
    "dated": ("A period's date is", {"start": "Its first day", "end": "Its last day"}),
    "year": ("First year", {str(year): str(year) for year in range(date.today().year + 1, 1949, -1)}),
    "duplicates": ("Repeated rows", {"last": "Keep the last", "sum": "Add them up"}),
    "absent": ("A day with no row", {"zero": "Zero cases", "missing": "No report"}),
    "decimal": ("Decimal mark", {"point": "Point", "comma": "Comma"}),
    "encoding": ("Encoding", {name: name for name in (*USUAL_ENCODINGS, "utf-16")}),
}
_DISEASE = Remedy("disease", options=tuple(DISEASES))
_LABELS = {"disease": "Which disease is this?", "sheet": "Sheet", "where": "Rows of {}", "rename": "Join {} to"}
_WORDS = {
    "columns": {NO_COLUMN: "None", IN_HEADERS: "Each column is a region"},
    "disease": {key: one.label for key, one in DISEASES.items()},
    **{name: words for name, (_, words) in CHOICES.items()},
}
_UNSET = {"where": "All", "rename": "Nothing", "disease": "Not chosen"}
_MOST_OPTIONS, _MOST_FILTERS, _MOST_DOUBTS = 200, 6, 12


@dataclass
class Form:
    """It offers each choice once, where it is first asked for."""

    upload: Upload
    reading: Reading
    offered: set[tuple[str, str]] = field(default_factory=set)

    def _chosen(self, remedy: Remedy) -> str:
        value = self.upload.disease if remedy.choice == "disease" else getattr(self.upload.choices, remedy.choice)
        return str((value.get(remedy.key) if isinstance(value, Mapping) else value) or "")

    def _field(self, remedy: Remedy, style: str) -> html.Div:
        name, key, detected, chosen = remedy.choice, remedy.key, self.reading.detected, self._chosen(remedy)
        words = _WORDS.get(name, {})
        found = detected.columns.get(key) if name == "columns" else words.get(detected.found.get(name, ""))
        values = [*(remedy.options or CHOICES.get(name, ("", {}))[1])][:_MOST_OPTIONS]
        listed = {"": f"Detected: {found}" if found else _UNSET.get(name, "Detect")}
        listed |= {value: words.get(value, value) for value in (*values, chosen) if value}
        label = CHOICES[name][0] if name in CHOICES else _LABELS.get(name, key.capitalize()).replace("{}", key)
        control = dcc.Dropdown(
            controls.options(listed),
            chosen,
            id={"choice": name, "key": key},
            clearable=False,
            searchable=len(listed) > 12,
        )
        return controls.field(f"choice-{len(self.offered)}", label, control, style=style)

    def _fields(self, remedies: Iterable[Remedy], style: str = "field") -> html.Div:
        fields = []
        for remedy in remedies:
            if (remedy.choice, remedy.key) not in self.offered and (remedy.key or remedy.choice != "where"):
                self.offered.add((remedy.choice, remedy.key))
                fields.append(self._field(remedy, style))
        return html.Div(fields, className="choices")

    def question(self, question: Question) -> html.Div:
        """One that stops the reading."""
        text = html.P(question.text, className="problem", role="alert")
        return html.Div([text, self._fields(question.remedies, "field asked")], className="stack")

    def doubts(self) -> list[html.Div]:
        notes = self.reading.dataset.notes if self.reading.dataset else ()
        asked = [(note.region, note.question) for note in notes if note.question][:_MOST_DOUBTS]
        return [
            html.Div(
                [html.P(f"{region}: {one.text}" if region else one.text), self._fields(one.remedies)], className="doubt"
            )
            for region, one in asked
        ]

    def disease(self) -> html.Div:
        return self._fields([_DISEASE], "field" if self.upload.disease else "field asked")

    def other_choices(self) -> html.Div:
        detected, choices = self.reading.detected, self.upload.choices
        special = {"date": (), "confirmed": (), "region": (NO_COLUMN, IN_HEADERS)}
        columns = [Remedy("columns", role, (*detected.headers, *special.get(role, (NO_COLUMN,)))) for role in ROLES]
        sheets = [Remedy("sheet", "", tuple(detected.sheets))] if len(detected.sheets) > 1 or choices.sheet else []
        varied = [header for header in detected.filters if header != detected.columns.get("region")][:_MOST_FILTERS]
        filters = [
            Remedy("where", header, tuple(detected.filters.get(header, ()))) for header in (*choices.where, *varied)
        ]
        regions = self.reading.dataset.regions if self.reading.dataset else ()
        joins = [Remedy("rename", region, regions) for region in choices.rename]
        return self._fields([*columns, *map(Remedy, CHOICES), *sheets, *filters, *joins])

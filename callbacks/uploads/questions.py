"""The reader's questions and choices, as dropdowns for an upload's owner."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from dash import dcc, html

from layouts.controls import dropdown_options, field
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, ROLES
from vsir_core.datasets.questions import Question, Remedy
from vsir_core.diseases import DISEASES
from vsir_core.reading.formats.encodings import USUAL_ENCODINGS
from vsir_core.uploads.readings import Reading
from vsir_core.uploads.record import Upload

_EARLIEST_YEAR = 1950
_MAX_OPTIONS = 200
_MAX_OPTIONS_WITHOUT_SEARCH = 12
_MAX_FILTERS = 6
_MAX_OPTIONAL_QUESTIONS = 12

_PLAIN_FIELD = "field"
_HIGHLIGHTED_FIELD = "field asked"


class _FixedChoice(NamedTuple):
    label: str
    value_labels: Mapping[str, str]


_YEARS = [str(year) for year in range(date.today().year + 1, _EARLIEST_YEAR - 1, -1)]

# The choices whose values are the same for every file, by their field in `Choices`.
_FIXED_CHOICES = {
    "rows": _FixedChoice("A row is", {"counts": "A count", "cases": "One case"}),
    "counts": _FixedChoice("Counts are", {"cumulative": "Running totals", "new": "New cases"}),
    "date_order": _FixedChoice("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "weeks": _FixedChoice("Week numbers", {"iso": "ISO, from Monday", "mmwr": "MMWR, from Sunday"}),
    "dated": _FixedChoice("A period's date is", {"start": "Its first day", "end": "Its last day"}),
    "year": _FixedChoice("First year", {year: year for year in _YEARS}),
    "duplicates": _FixedChoice("Repeated rows", {"last": "Keep the last", "sum": "Add them up"}),
    "absent": _FixedChoice("A day with no row", {"zero": "Zero cases", "missing": "No report"}),
    "decimal": _FixedChoice("Decimal mark", {"point": "Point", "comma": "Comma"}),
    "encoding": _FixedChoice("Encoding", {name: name for name in (*USUAL_ENCODINGS, "utf-16")}),
}
# The labels of other choices. {} stands for the remedy's key: a header for "where", and a region for "rename".
_LABEL_TEMPLATES = {
    "disease": "Which disease is this?",
    "sheet": "Sheet",
    "where": "Rows of {}",
    "rename": "Join {} to",
}
# What the values of each choice are called. Any other value is shown as it is.
_VALUE_LABELS: dict[str, Mapping[str, str]] = {
    "columns": {NO_COLUMN: "None", IN_HEADERS: "Each column is a region"},
    "disease": {key: disease.label for key, disease in DISEASES.items()},
    **{name: choice.value_labels for name, choice in _FIXED_CHOICES.items()},
}
# What leaving a choice open is called, where it does not mean that the reader detects the answer.
_UNSET_LABELS = {"where": "All", "rename": "Nothing", "disease": "Not chosen"}


def _field_label(remedy: Remedy) -> str:
    if remedy.choice in _FIXED_CHOICES:
        return _FIXED_CHOICES[remedy.choice].label
    # The choice of a column is labelled with the column's role, such as "Date".
    template = _LABEL_TEMPLATES.get(remedy.choice, remedy.key.capitalize())
    return template.replace("{}", remedy.key)


def _offered_values(remedy: Remedy) -> list[str]:
    if remedy.options:
        return list(remedy.options)
    if remedy.choice in _FIXED_CHOICES:
        return list(_FIXED_CHOICES[remedy.choice].value_labels)
    return []


def _options_besides_headers(role: str) -> tuple[str, ...]:
    if role in ("date", "confirmed"):
        return ()
    if role == "region":
        return (NO_COLUMN, IN_HEADERS)
    return (NO_COLUMN,)


class ReadingForm:
    """The dropdowns with which an owner changes how an upload is read.

    Each choice is offered once, by the first method that comes to it. So `remaining_choices` is called last.
    """

    def __init__(self, upload: Upload, reading: Reading) -> None:
        self.upload = upload
        self.reading = reading
        self._offered: set[tuple[str, str]] = set()

    def blocking_question(self, question: Question) -> html.Div:
        """A question that stops the reading, with the choices that would answer it."""
        text = html.P(question.text, className="problem", role="alert")
        return html.Div([text, self._fields(question.remedies, _HIGHLIGHTED_FIELD)], className="stack")

    def optional_questions(self) -> list[html.Div]:
        """The questions about a file that could be read all the same, each with its choices."""
        if not self.reading.dataset:
            return []
        questions = [(note.region, note.question) for note in self.reading.dataset.notes if note.question]
        boxes = []
        for region, question in questions[:_MAX_OPTIONAL_QUESTIONS]:
            text = f"{region}: {question.text}" if region else question.text
            boxes.append(html.Div([html.P(text), self._fields(question.remedies)], className="doubt"))
        return boxes

    def disease_choice(self) -> html.Div:
        """The choice of the disease, which is highlighted until it is made."""
        remedy = Remedy("disease", options=tuple(DISEASES))
        return self._fields([remedy], _PLAIN_FIELD if self.upload.disease else _HIGHLIGHTED_FIELD)

    def remaining_choices(self) -> html.Div:
        """Every choice that no question has offered."""
        fixed_remedies = [Remedy(name) for name in _FIXED_CHOICES]
        return self._fields(
            [
                *self._column_remedies(),
                *fixed_remedies,
                *self._sheet_remedies(),
                *self._filter_remedies(),
                *self._rename_remedies(),
            ]
        )

    def _column_remedies(self) -> list[Remedy]:
        headers = self.reading.detected.headers
        return [Remedy("columns", role, (*headers, *_options_besides_headers(role))) for role in ROLES]

    def _sheet_remedies(self) -> list[Remedy]:
        sheets = self.reading.detected.sheets
        if len(sheets) > 1 or self.upload.choices.sheet:
            return [Remedy("sheet", options=tuple(sheets))]
        return []

    def _filter_remedies(self) -> list[Remedy]:
        detected = self.reading.detected
        region_header = detected.columns.get("region")
        suggested_headers = [header for header in detected.filters if header != region_header]
        headers = [*self.upload.choices.where, *suggested_headers[:_MAX_FILTERS]]
        return [Remedy("where", header, tuple(detected.filters.get(header, ()))) for header in headers]

    def _rename_remedies(self) -> list[Remedy]:
        regions = self.reading.dataset.regions if self.reading.dataset else ()
        return [Remedy("rename", region, regions) for region in self.upload.choices.rename]

    def _fields(self, remedies: Iterable[Remedy], css_class: str = _PLAIN_FIELD) -> html.Div:
        fields = []
        for remedy in remedies:
            if (remedy.choice, remedy.key) in self._offered:
                continue
            # A filter that names no column has no values to list.
            if remedy.choice == "where" and not remedy.key:
                continue
            self._offered.add((remedy.choice, remedy.key))
            field_id = f"choice-{len(self._offered)}"
            fields.append(field(field_id, _field_label(remedy), self._dropdown(remedy), css_class=css_class))
        return html.Div(fields, className="choices")

    def _dropdown(self, remedy: Remedy) -> dcc.Dropdown:
        chosen = self._chosen_value(remedy)
        value_labels = _VALUE_LABELS.get(remedy.choice, {})
        labels = {"": self._unset_label(remedy)}
        for value in (*_offered_values(remedy)[:_MAX_OPTIONS], chosen):
            if value:
                labels[value] = value_labels.get(value, value)
        return dcc.Dropdown(
            dropdown_options(labels),
            chosen,
            id={"choice": remedy.choice, "key": remedy.key},
            clearable=False,
            searchable=len(labels) > _MAX_OPTIONS_WITHOUT_SEARCH,
        )

    def _chosen_value(self, remedy: Remedy) -> str:
        """The owner's answer, or "" if there is none."""
        if remedy.choice == "disease":
            return self.upload.disease or ""
        value = getattr(self.upload.choices, remedy.choice)
        if isinstance(value, Mapping):
            value = value.get(remedy.key)
        return str(value or "")

    def _unset_label(self, remedy: Remedy) -> str:
        """The label of the option that leaves a choice open. It tells what the reader detected, if anything."""
        detected = self.reading.detected
        if remedy.choice == "columns":
            detected_label = detected.columns.get(remedy.key)
        else:
            detected_value = detected.found.get(remedy.choice, "")
            detected_label = _VALUE_LABELS.get(remedy.choice, {}).get(detected_value)
        if detected_label:
            return f"Detected: {detected_label}"
        return _UNSET_LABELS.get(remedy.choice, "Detect")

"""The reader's questions and choices, as dropdowns for an upload's owner."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from dash import dcc, html

from callbacks.uploads.roles import HEADER_ROLE_LABELS, ROLE_LABELS, role_of_headers_field
from layouts.controls import dropdown_options, field
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question, Remedy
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
    "measure": _FixedChoice("The values are", {"count": "Counts", "share": "Shares, in %", "level": "Levels or rates"}),
    "counts": _FixedChoice("Counts are", {"cumulative": "Running totals", "new": "New cases"}),
    "date_order": _FixedChoice("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "weeks": _FixedChoice("Week numbers", {"iso": "ISO, from Monday", "mmwr": "MMWR, from Sunday"}),
    "dated": _FixedChoice("A period's date is", {"start": "Its first day", "end": "Its last day"}),
    "year": _FixedChoice("First year", {year: year for year in _YEARS}),
    "duplicates": _FixedChoice("Repeated rows", {"last": "Keep the last", "sum": "Add them up"}),
    "absent": _FixedChoice("A period with no row", {"zero": "Zero cases", "missing": "No report"}),
    "decimal": _FixedChoice("Decimal mark", {"point": "Point", "comma": "Comma"}),
    "encoding": _FixedChoice("Encoding", {name: name for name in (*USUAL_ENCODINGS, "utf-16")}),
}
# The labels of other choices. {} stands for the remedy's key: a header for "where", and a region for "rename".
_LABEL_TEMPLATES = {
    "sheet": "Sheet",
    "where": "Rows of {}",
    "rename": "Join {} to",
}
# What leaving a choice open is called, where it does not mean that the reader detects the answer.
_UNSET_LABELS = {"where": "All", "rename": "Nothing"}


def _field_label(remedy: Remedy) -> str:
    if remedy.choice in _FIXED_CHOICES:
        return _FIXED_CHOICES[remedy.choice].label
    if remedy.choice == "columns":
        return ROLE_LABELS[remedy.key]
    return _LABEL_TEMPLATES[remedy.choice].replace("{}", remedy.key)


def _value_labels(remedy: Remedy) -> Mapping[str, str]:
    """What a choice's values are called. Any other value is shown as it is."""
    if remedy.choice in _FIXED_CHOICES:
        return _FIXED_CHOICES[remedy.choice].value_labels
    if remedy.choice == "columns":
        return {NO_COLUMN: "None", IN_HEADERS: HEADER_ROLE_LABELS.get(remedy.key, IN_HEADERS)}
    return {}


def _merged(remedies: Iterable[Remedy]) -> list[Remedy]:
    """A question may offer one choice several times, for different reasons. Its dropdown has all those answers."""
    options_of: dict[tuple[str, str], dict[str, None]] = {}
    for remedy in remedies:
        options_of.setdefault((remedy.choice, remedy.key), {}).update(dict.fromkeys(remedy.options))
    return [Remedy(choice, key, tuple(options)) for (choice, key), options in options_of.items()]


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
        return html.Div([text, self._answers(question, _HIGHLIGHTED_FIELD)], className="stack")

    def optional_questions(self, notes: Iterable[Note]) -> list[html.Div]:
        """The questions in the notes on a file that could be read all the same, each with its choices."""
        questions = [(note.region, note.question) for note in notes if note.question]
        boxes = []
        for region, question in questions[:_MAX_OPTIONAL_QUESTIONS]:
            text = f"{region}: {question.text}" if region else question.text
            boxes.append(html.Div([html.P(text), self._answers(question)], className="doubt"))
        return boxes

    def remaining_choices(self) -> html.Div:
        """Every choice that no question has offered, apart from the roles of the columns."""
        fixed_remedies = [Remedy(name) for name in _FIXED_CHOICES]
        remedies = [*fixed_remedies, *self._sheet_remedies(), *self._filter_remedies(), *self._rename_remedies()]
        return html.Div([role_of_headers_field(self.upload), *self._fields(remedies)], className="choices")

    def _answers(self, question: Question, css_class: str = _PLAIN_FIELD) -> html.Div:
        remedies = []
        for remedy in question.remedies:
            if remedy.choice == "where" and not remedy.key:
                # Any filter might answer the question.
                remedies.extend(self._filter_remedies())
            else:
                remedies.append(remedy)
        return html.Div(self._fields(_merged(remedies), css_class), className="choices")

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
        regions = tuple(place.label for place in self.reading.periods.places) if self.reading.periods else ()
        return [Remedy("rename", region, regions) for region in self.upload.choices.rename]

    def _fields(self, remedies: Iterable[Remedy], css_class: str = _PLAIN_FIELD) -> list[html.Div]:
        fields = []
        for remedy in remedies:
            if (remedy.choice, remedy.key) in self._offered:
                continue
            self._offered.add((remedy.choice, remedy.key))
            field_id = f"choice-{len(self._offered)}"
            fields.append(field(field_id, _field_label(remedy), self._dropdown(remedy), css_class=css_class))
        return fields

    def _offered_values(self, remedy: Remedy) -> list[str]:
        if remedy.options:
            return list(remedy.options)
        if remedy.choice == "columns":
            return self.reading.detected.headers
        return list(_value_labels(remedy))

    def _dropdown(self, remedy: Remedy) -> dcc.Dropdown:
        chosen = self._chosen_value(remedy)
        value_labels = _value_labels(remedy)
        labels = {"": self._unset_label(remedy)}
        for value in (*self._offered_values(remedy)[:_MAX_OPTIONS], chosen):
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
            detected_label = _value_labels(remedy).get(detected_value)
        if detected_label:
            return f"Detected: {detected_label}"
        return _UNSET_LABELS.get(remedy.choice, "Detect")

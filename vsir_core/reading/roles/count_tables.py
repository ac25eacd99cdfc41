"""The role of every column in a table of counts, shares or levels."""

from dataclasses import dataclass

from vsir_core.arrays import Index
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.subjects import Measure
from vsir_core.reading.cells.labels import count_known_diseases
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import Table, fill_down
from vsir_core.reading.roles.choosing import Chosen, choose_blocks
from vsir_core.reading.roles.measures import measure_of
from vsir_core.reading.roles.places import Places, find_places
from vsir_core.reading.roles.proposals import Settled
from vsir_core.reading.roles.subject_columns import disease_column, indicator_column, labels_in, mixes_indicators


@dataclass(frozen=True)
class Roles:
    """What the columns of a table mean, apart from its dates and its groups.

    Attributes
    ----------
    disease
        The column of diseases, if there is one.
    indicator
        The column that says what each row's value is, if there is one. It may name the diseases too.
    places
        The places of the rows, if a column names them.
    chosen
        The cells of the value and of the counts that go with it.
    measures
        The measure of each of `chosen.by_disease` that has a value.
    subject
        A code for each row, equal on rows of the same date, disease and indicator.
    free
        The columns that are left, which may hold groups.
    """

    disease: int | None
    indicator: int | None
    places: Places | None
    chosen: Chosen
    measures: dict[str, Measure]
    subject: Index
    free: list[int]

    def series_and_period(self) -> Index:
        """Give each row a code, from 0, that is equal on rows of the same date, disease, indicator and place."""
        return combine_codes(self.subject, self.places.codes) if self.places else combine_codes(self.subject)


def find_roles(table: Table, choices: Choices, free: list[int], moments: Index, stem: str, among_others: bool) -> Roles:
    """Decide what each column means: first what the rows are about, then their places, and last their values.

    Parameters
    ----------
    table
        The table, with a date on every row.
    choices
        The user's answers.
    free
        The columns that hold no dates.
    moments
        A code for each row, in order of time, that is equal on rows of the same date and date of report.
    stem
        The name of the file or sheet.
    among_others
        Whether other files or sheets are read with it.

    Returns
    -------
    Roles
        The roles.

    Raises
    ------
    QuestionError
        If a role is in doubt.
    """
    disease = disease_column(table, free, choices)
    if disease is not None and "disease" not in choices.columns and _only_mentions_diseases(table, disease):
        disease = None
    free = [column for column in free if column != disease]
    indicator = indicator_column(table, free, choices)
    indicator_names_diseases = disease is not None and indicator is None and _names_indicators(table, disease, choices)
    if indicator_names_diseases:
        disease, indicator = None, disease
    free = [column for column in free if column != indicator]

    dated_disease = moments
    if disease is not None:
        diseases = combine_codes(fill_down(table.cells[:, disease]))
        dated_disease = moments + diseases * (int(moments.max()) + 1)
    subject = dated_disease
    if indicator is not None:
        subject = combine_codes(dated_disease, fill_down(table.cells[:, indicator]))
    places = find_places(table, choices, free, subject)
    if places:
        free = [column for column in free if column not in places.columns]

    settled = Settled(free, indicator, indicator_names_diseases, len(places.labels) if places else 0, dated_disease)
    chosen = choose_blocks(table, choices, settled, stem)
    measures = {
        name: measure_of(table, blocks["confirmed"], choices, stem, among_others)
        for name, blocks in chosen.by_disease.items()
        if "confirmed" in blocks
    }
    used = {column for blocks in chosen.by_disease.values() for block in blocks.values() for column in block.columns}
    return Roles(
        disease, indicator, places, chosen, measures, subject, [column for column in free if column not in used]
    )


def _only_mentions_diseases(table: Table, column: int) -> bool:
    """Beside headers that name the diseases, a label such as "FLU_NORTH" is the name of something else."""
    value_headers = [header for header, holds in zip(table.headers, table.holds, strict=True) if holds == "number"]
    return not table.meanings[column].has("disease") and count_known_diseases(value_headers) > 1


def _names_indicators(table: Table, disease: int, choices: Choices) -> bool:
    """Beside columns for cases and deaths, a label such as "Maternal deaths" is only a disease's name."""
    has_named_counts = any(header.role in ("confirmed", "deaths") for header in table.meanings)
    return not has_named_counts and mixes_indicators(labels_in(table, disease))

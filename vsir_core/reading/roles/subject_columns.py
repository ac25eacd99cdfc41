"""The columns that say what each row is about: its disease, and which indicator its value is."""

from vsir_core.datasets.choices import COUNT_ROLES, IN_HEADERS, NO_COLUMN, Choices
from vsir_core.disease_names import find_disease_name
from vsir_core.reading.cells.labels import split_diseases
from vsir_core.reading.cells.meanings import LEVELS, meaning, same_text
from vsir_core.reading.layouts.table import Table, fill_down

_MAX_INDICATORS = 100
_MAX_DISEASE_LABELS = 2000
_LONGEST_INDICATOR = 120
_MIN_LABELLED_SHARE = 0.9
# A national list holds many rare diseases that the dictionary lacks.
_MIN_KNOWN_SHARE = 0.3


def labels_in(table: Table, column: int) -> list[str]:
    """List what a column holds.

    Parameters
    ----------
    table
        The table.
    column
        The index of a column.

    Returns
    -------
    list[str]
        Its distinct words, without the empty one, in order of appearance.
    """
    return [word for word in table.distinct(column)[1] if word]


def columns_named_by_the_user(table: Table, choices: Choices, *roles: str) -> set[int]:
    """Look up the columns that the user gave some roles.

    Parameters
    ----------
    table
        The table.
    choices
        The user's answers.
    *roles
        The roles.

    Returns
    -------
    set[int]
        Those of the columns that the table has.
    """
    found = (table.lookup(choices.columns[role]) for role in roles if role in choices.columns)
    return {column for column in found if column is not None}


def disease_column(table: Table, free: list[int], choices: Choices) -> int | None:
    """Find the column that names each row's disease, by its header or by the names in it.

    Parameters
    ----------
    table
        The table.
    free
        The columns that have no role yet.
    choices
        The user's answers.

    Returns
    -------
    int or None
        Of several, the one with most diseases. A column of subtypes is only taken if there is no other.
    """
    if header := choices.columns.get("disease"):
        is_no_column = header == NO_COLUMN or (header == IN_HEADERS and table.lookup(header) is None)
        return None if is_no_column else table.column(header, "disease")
    taken = columns_named_by_the_user(table, choices, "region", "within", "group")
    ranks = {}
    for column in free:
        header_words = table.meanings[column]
        if table.holds[column] != "text" or column in taken or header_words.has("personal", "outcome"):
            continue
        labels = labels_in(table, column)
        if len(labels) > _MAX_DISEASE_LABELS:
            continue
        known = sum(_names_a_known_disease(label) for label in labels)
        is_called_so = header_words.has("disease") and not header_words.has("code", "date")
        if not _is_on_most_rows(table, column):
            looks_so = False  # remarks and sources mention diseases too
        elif header_words.has(*LEVELS):
            looks_so = known == len(labels) > 1
        else:
            looks_so = known > 0 and known >= _MIN_KNOWN_SHARE * len(labels)
        if is_called_so or looks_so:
            ranks[column] = (not header_words.has("subtype"), known > 0, is_called_so, known)
    return max(ranks, key=lambda column: ranks[column], default=None)


def _names_a_known_disease(label: str) -> bool:
    """A link or a remark that mentions one does not."""
    is_link = "://" in label or label.startswith("www.")
    return not is_link and len(label) < _LONGEST_INDICATOR and find_disease_name(label) is not None


def _is_on_most_rows(table: Table, column: int) -> bool:
    return bool(fill_down(table.cells[:, column]).astype(bool).mean() > _MIN_LABELLED_SHARE)


def mixes_indicators(labels: list[str]) -> bool:
    """Tell whether a column of diseases also says what is counted, as "Malaria cases" and "Malaria deaths" do.

    Parameters
    ----------
    labels
        What the column holds.

    Returns
    -------
    bool
        False if every label stands for the cases of its own disease.
    """
    for label in split_diseases(labels, all_are_diseases=True):
        wording = meaning(label.wording)
        if wording.role != "confirmed" and (wording.role or wording.measure or wording.is_denominator):
            return True
    return False


def indicator_column(table: Table, free: list[int], choices: Choices) -> int | None:
    """Find the column that says what each row's value is: cases, deaths, tests, a percentage.

    Parameters
    ----------
    table
        The table.
    free
        The columns that have no role yet.
    choices
        A label that the user gave a role marks its column.

    Returns
    -------
    int or None
        The one with most labels.
    """
    wanted = {same_text(name) for role, name in choices.columns.items() if role in COUNT_ROLES}
    taken = columns_named_by_the_user(table, choices, "region", "within", "group")
    sizes = {}
    for column in free:
        if table.holds[column] != "text" or column in taken:
            continue
        labels = labels_in(table, column)
        if not 0 < len(labels) <= _MAX_INDICATORS:
            continue
        if wanted & {same_text(label) for label in labels}:
            return column
        if _is_on_most_rows(table, column) and _are_indicators(labels, table.meanings[column].has("indicator")):
            sizes[column] = len(labels)
    return max(sizes, key=lambda column: sizes[column], default=None)


def _are_indicators(labels: list[str], header_says_so: bool) -> bool:
    meanings = [meaning(label) for label in labels if len(label) < _LONGEST_INDICATOR]
    max_unknown_words = 4 if header_says_so else 1
    plain = [words for words in meanings if words.unknown_count <= max_unknown_words]
    usable = sum(bool(words.role or words.measure) for words in plain)
    other_quantities = sum(words.has("never", "care") and not (words.role or words.measure) for words in meanings)
    if header_says_so:
        return usable > 0 or (other_quantities > 0 and len(labels) > 1)
    return usable > 0 and 2 * (usable + other_quantities) >= len(labels)

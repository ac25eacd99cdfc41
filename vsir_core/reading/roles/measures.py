"""Whether the value that was chosen is a count, a share or a level."""

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import Measure
from vsir_core.reading.asking import ask, either
from vsir_core.reading.cells.meanings import meaning, names_moving_sums, names_no_count
from vsir_core.reading.layouts.table import OtherSubjectError, Table
from vsir_core.reading.roles.evidence import is_fractional, moving_sums_question
from vsir_core.reading.roles.proposals import Block

_SAMPLED_CELLS = 200


def measure_of(table: Table, block: Block, choices: Choices, stem: str, among_others: bool) -> Measure:
    """Decide the measure from the user's answer, the header, the cells and the title, in that order.

    Parameters
    ----------
    table
        The table.
    block
        The cells of the value.
    choices
        The user's answers.
    stem
        The name of the file or sheet.
    among_others
        Whether other files or sheets are read with it.

    Returns
    -------
    Measure
        A count, unless something says otherwise. Fractions under a header for cases are asked about later.

    Raises
    ------
    QuestionError
        If the title speaks of rates, active cases or moving sums, and the values do not settle it.
    """
    if choices.measure:
        return Measure(choices.measure)
    words = meaning(f"{block.wording} {block.value_header}")
    has_fractions = is_fractional(block.values(table))
    # Someone who says that a column holds running totals or new cases has said that it is a count.
    if words.measure and not choices.counts:
        return words.measure
    if _is_written_in_percent(table, block):
        return Measure.SHARE
    if choices.counts or words.has("confirmed"):
        return Measure.COUNT
    if "confirmed" in choices.columns:
        return Measure.LEVEL if has_fractions and not words.role else Measure.COUNT

    if among_others and not words.role and _is_about_something_else(stem):
        raise OtherSubjectError(f'"{stem}" is not about confirmed cases, deaths or recoveries.')
    titled_measure = meaning(table.title).measure or meaning(stem).measure
    if titled_measure and has_fractions:
        return titled_measure
    _check_the_title(table, stem)
    return Measure.COUNT


def _is_written_in_percent(table: Table, block: Block) -> bool:
    cells = table.cells[:, block.columns[0]] if block.rows is None else table.cells[block.rows, block.columns[0]]
    words = [word for word in table.grid.words[cells[:_SAMPLED_CELLS]] if word]
    return 2 * sum(word.endswith("%") for word in words) > len(words)


def _is_about_something_else(stem: str) -> bool:
    words = meaning(stem)
    return words.has("never", "care") and not words.role


def _check_the_title(table: Table, stem: str) -> None:
    # Where one of the columns says so itself, the name speaks of that one.
    if not any(map(names_moving_sums, table.headers)):
        for words in filter(names_moving_sums, (table.title, table.name)):
            raise moving_sums_question(f'"{words[:80]}" suggests')
    if any(header.measure for header in table.meanings):
        return
    for words in filter(names_no_count, (table.title, stem)):
        raise ask(
            f'"{words[:80]}" suggests active cases or rates, which cannot be added up.',
            "Are these running totals of confirmed cases, new cases, or a level such as a rate?",
            either("counts"),
            Remedy("measure", options=("level",)),
            advice="If these are numbers of confirmed cases, say which kind with {}. Otherwise use {}.",
        )

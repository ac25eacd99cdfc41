"""Word a doubt once, for both the command line and a page."""

from collections.abc import Iterable, Sequence

from vsir_core.datasets.choices import CHOICE_VALUES
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.errors import unknown_name_error

_MOST_OPTIONS = 200


def offer(choice: str, key: str = "", options: Iterable[str] = ()) -> Remedy:
    """A remedy whose options are fit for a list: no blanks, no repeats, and not too many."""
    distinct = tuple(dict.fromkeys(filter(None, options)))
    return Remedy(choice, key, distinct[:_MOST_OPTIONS])


def quoted(names: Sequence[str], most: int = 12) -> str:
    """List the first few names, each in quotes."""
    listed = ", ".join(f'"{name}"' for name in names[:most])
    return f"{listed} and others" if len(names) > most else listed


def either(choice: str) -> Remedy:
    """Any of a choice's fixed values."""
    return Remedy(choice, options=CHOICE_VALUES[choice])


def _flag(remedy: Remedy) -> str:
    match remedy.choice:
        case "columns":
            return f"--column {remedy.key}=HEADER"
        case "where":
            return f'--where "{remedy.key}=VALUE"'
        case "rename":
            new_name = remedy.options[0] if remedy.options else ""
            return f'--rename "{remedy.key}={new_name}"'
        case "year":
            return "--year YEAR"
        case "sheet":
            return "--sheet NAME"
        case _:
            name = remedy.choice.replace("_", "-")
            values = " or ".join(remedy.options)
            return f"--{name} {values}"


def _worded(cause: str, asks: str, remedies: tuple[Remedy, ...], advice: str) -> tuple[str, Question]:
    """The command line's message, and a page's question."""
    flags = [_flag(remedy) for remedy in remedies]
    message = f"{cause} {advice.format(*flags)}"
    question = Question(f"{cause} {asks}", remedies, cause)
    return message, question


def ask(
    cause: str, asks: str, *remedies: Remedy, advice: str = "Choose with {}.", kind: type[QuestionError] = QuestionError
) -> QuestionError:
    """After the cause a page `asks`, and the command line gives `advice`, with a remedy's flag at each {}."""
    message, question = _worded(cause, asks, remedies, advice)
    return kind(message, question)


def asking_note(region: str | None, kind: str, cause: str, asks: str, remedy: Remedy, advice: str) -> Note:
    """As `ask`, for a doubt that does not stop the reading."""
    text, question = _worded(cause, asks, (remedy,), advice)
    return Note(region, kind, text, question=question)


def ask_unknown(kind: str, value: str, valid: Iterable[str], choice: str, key: str = "") -> QuestionError:
    """A choice names something that the file lacks."""
    names = list(filter(None, valid))
    message = str(unknown_name_error(kind, value, names))
    remedy = offer(choice, key, names)
    return QuestionError(message, Question(message, (remedy,)))


def which_column(headers: list[str], could: str, role: str, shown: int | None = 6) -> QuestionError:
    """Several columns fit one role."""
    names = " or ".join(f'"{header}"' for header in headers[:shown])
    return ask(f"{names} {could}.", "Which is it?", offer("columns", role, headers))

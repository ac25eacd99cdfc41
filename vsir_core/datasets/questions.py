"""What the reader asks when a file leaves something open, as data for a page to show."""

from dataclasses import dataclass, replace

from vsir_core.errors import InputError


@dataclass(frozen=True)
class Remedy:
    """A choice that would answer a question."""

    choice: str  # a field of Choices
    key: str = ""  # for columns the role, for where the header, for rename the region
    options: tuple[str, ...] = ()  # the values that would answer it; empty when any will do


@dataclass(frozen=True)
class Question:
    text: str  # the cause and the question, without command-line flags
    remedies: tuple[Remedy, ...] = ()
    cause: str = ""  # the first part of the text
    assumed: Remedy | None = None  # the answer that version 1.0 took without asking


class QuestionError(InputError):
    """The message is for the command line, and `question` says the same for a page."""

    def __init__(self, message: str, question: Question | None = None) -> None:
        # Unpickling calls this with the message alone, and then restores the question.
        super().__init__(message)
        self.question = question or Question(message)

    def assuming(self, answer: Remedy) -> "QuestionError":
        self.question = replace(self.question, assumed=answer)
        return self

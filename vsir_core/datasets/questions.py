"""What the reader asks when a file leaves something open, as data for a page to show."""

from dataclasses import dataclass, replace

from vsir_core.errors import InputError


@dataclass(frozen=True)
class Remedy:
    """A reading choice that would answer a question.

    Attributes
    ----------
    choice
        The name of a field of `Choices`.
    key
        For `columns` the role, for `where` the header, and for `rename` the region.
    options
        The values that would answer the question. It is empty when any will do.
    """

    choice: str
    key: str = ""
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """Something about a file that only its user can settle.

    Attributes
    ----------
    text
        The cause and the question, without command-line flags.
    remedies
        The choices that would answer it.
    cause
        The first part of the text, without the question.
    assumed
        The answer that version 1.0 took without asking, if it took one.
    """

    text: str
    remedies: tuple[Remedy, ...] = ()
    cause: str = ""
    assumed: Remedy | None = None


class QuestionError(InputError):
    """A refusal to read a file, which a reading choice can settle.

    Parameters
    ----------
    message
        The text for the command line, which names the flags.
    question
        The same for a page, kept as the attribute `question`. By default it is the message, with no remedies.
    """

    def __init__(self, message: str, question: Question | None = None) -> None:
        # Unpickling calls this with the message alone, and then restores the question.
        super().__init__(message)
        self.question = question or Question(message)

    def assuming(self, answer: Remedy) -> "QuestionError":
        """Record the answer that version 1.0 took without asking.

        Parameters
        ----------
        answer
            The choice, with that answer as its one option.

        Returns
        -------
        QuestionError
            This error, changed in place.
        """
        self.question = replace(self.question, assumed=answer)
        return self

"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

_MAX_NAMES_LISTED_IN_FULL = 16
_EXAMPLE_NAMES = 8
_MAX_SUGGESTIONS = 4
_MIN_SIMILARITY = 0.5  # from 0 to 1, as difflib measures it
_MAX_QUOTED_CHARACTERS = 100


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and is fit to show as it is."""


def unknown_name_error(kind: str, value: object, valid: Iterable[str]) -> InputError:
    """Make the error for a name that is not among the valid ones.

    Parameters
    ----------
    kind
        What was being named, such as "region".
    value
        The name that was given.
    valid
        The names that would do.

    Returns
    -------
    InputError
        For the caller to raise. It lists the valid names, or the nearest when there are many.
    """
    given = str(value)[:_MAX_QUOTED_CHARACTERS]
    return InputError(f'There is no {kind} "{given}". {_hint(given, list(valid))}')


def _hint(given: str, names: list[str]) -> str:
    if len(names) <= _MAX_NAMES_LISTED_IN_FULL:
        return f"Choose from {', '.join(names)}."
    suggestions = get_close_matches(given, names, n=_MAX_SUGGESTIONS, cutoff=_MIN_SIMILARITY)
    if suggestions:
        return f"Did you mean {', '.join(suggestions)}?"
    return f"Choose from {', '.join(names[:_EXAMPLE_NAMES])}, ..."

"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and is fit to show as it is."""


def unknown(kind: str, value: object, valid: Iterable[str]) -> InputError:
    """An error that lists the valid names, or the nearest when there are many."""
    names = list(valid)
    if len(names) > 16:
        near = get_close_matches(str(value)[:100], names, n=4, cutoff=0.5)
        hint = f"Did you mean {', '.join(near)}?" if near else f"Choose from {', '.join(names[:8])}, ..."
    else:
        hint = f"Choose from {', '.join(names)}."
    return InputError(f'There is no {kind} "{str(value)[:100]}". {hint}')

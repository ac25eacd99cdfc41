"""How the engine lets a caller cache results that are worth reusing, and follow its long loops."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from vsir_core.datasets.dataset import Dataset

T = TypeVar("T")


class Keep(Protocol):
    """A cache for the engine's slow results."""

    def __call__(self, name: object, dataset: Dataset, compute: Callable[[], T], /) -> T:
        """Return a result from the cache, or else compute it.

        Parameters
        ----------
        name
            Anything whose printed form tells this result from all others of the same dataset.
        dataset
            The data that the result comes from.
        compute
            Computes the result, which must depend on nothing but `dataset` and what `name` prints.

        Returns
        -------
        T
            The result of `compute`.
        """


class Track(Protocol):
    """An observer of a long loop, such as a progress bar."""

    def __call__(self, steps: Sequence[T], /) -> Iterable[T]:
        """Hand out the steps of a loop. The observer can count them, or stop the loop with an exception.

        Parameters
        ----------
        steps
            What the loop runs over.

        Returns
        -------
        Iterable
            The same steps, in the same order.
        """


def keep_nothing(_name: object, _dataset: Dataset, compute: Callable[[], T], /) -> T:
    """Be the `Keep` of a caller that has no cache.

    Parameters
    ----------
    _name, _dataset
        Not used.
    compute
        Computes the result.

    Returns
    -------
    T
        The result, computed afresh.
    """
    return compute()


def track_nothing(steps: Sequence[T], /) -> Iterable[T]:
    """Be the `Track` of a caller that shows no progress.

    Parameters
    ----------
    steps
        What the loop runs over.

    Returns
    -------
    Iterable
        The steps themselves.
    """
    return steps

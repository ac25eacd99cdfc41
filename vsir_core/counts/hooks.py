"""How the engine lets a caller keep results that are worth reusing, and follow its long loops."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from vsir_core.datasets.dataset import Dataset

T = TypeVar("T")


class Keep(Protocol):
    def __call__(self, name: object, dataset: Dataset, compute: Callable[[], T], /) -> T:
        """The result of `compute`, which depends on nothing but the dataset and what `name` prints."""


class Track(Protocol):
    def __call__(self, steps: Sequence[T], /) -> Iterable[T]:
        """The same steps. A caller can count them as they are taken, or stop them with an exception."""


def track_nothing(steps: Sequence[T], /) -> Iterable[T]:
    return steps


def keep_nothing(_name: object, _dataset: Dataset, compute: Callable[[], T], /) -> T:
    return compute()

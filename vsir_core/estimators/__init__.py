"""Counts to estimates of R. Each method is one module with a `METHOD`, named in the registry below."""

from importlib import import_module
from typing import TYPE_CHECKING

from vsir_core.errors import unknown

if TYPE_CHECKING:
    from vsir_core.estimators.method import Method

REGISTRY = ("vsir", "poisson", "kernel", "spline", "seir", "seidr", "growth", "renewal")


def get_method(name: str) -> "Method":
    if name not in REGISTRY:
        raise unknown("method", name, REGISTRY)
    method: Method = import_module(f"vsir_core.estimators.{name}").METHOD
    return method

"""Every method by its name."""

from vsir_core.errors import unknown_name_error
from vsir_core.estimators.method import Method
from vsir_core.estimators.methods import growth, kernel, poisson, renewal, seidr, seir, spline, trend, vsir

# In the order of the menus. `settings.METHODS` repeats the names, so that the command line's help loads no method.
REGISTRY: dict[str, Method] = {
    "vsir": vsir.METHOD,
    "poisson": poisson.METHOD,
    "kernel": kernel.METHOD,
    "spline": spline.METHOD,
    "seir": seir.METHOD,
    "seidr": seidr.METHOD,
    "growth": growth.METHOD,
    "renewal": renewal.METHOD,
    "trend": trend.METHOD,
}


def get_method(name: str) -> Method:
    """Look up a method.

    Parameters
    ----------
    name
        The method's name, as in `Settings.method`.

    Returns
    -------
    Method
        The method of that name.

    Raises
    ------
    InputError
        If there is none.
    """
    if name not in REGISTRY:
        raise unknown_name_error("method", name, REGISTRY)
    return REGISTRY[name]

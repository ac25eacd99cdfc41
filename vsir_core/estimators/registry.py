"""Every method by its name."""

from vsir_core.counts.suitability import why_unsuited
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import unknown_name_error
from vsir_core.estimators.method import Method
from vsir_core.estimators.methods import growth, kernel, poisson, renewal, seidr, seir, spline, trend, vsir
from vsir_core.settings import Settings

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


def why_no_r(dataset: Dataset, settings: Settings) -> str:
    """Say why the chosen method can give no region an R.

    Parameters
    ----------
    dataset
        The data, which may hold no counts, or name a disease with no preset.
    settings
        The method, and the durations that the user gave.

    Returns
    -------
    str
        A reason to show, or "" if the method applies.
    """
    by_serial_interval = "si_mean" in get_method(settings.method).options
    return why_unsuited(dataset, settings, "R", by_serial_interval)

"""What each disease sets: the serial interval, and the infectious duration D that goes with it.

If the cases of the last D days infect alike, the mean generation time is (D + 1)/2. So D is twice the
mean serial interval less one, to half a day, and R^D then agrees with the methods that use the interval.
COVID-19 is the exception, and keeps the D of Sun et al. (2020).
"""

import re
from dataclasses import dataclass

from vsir_core.disease_names import find_disease_names
from vsir_core.errors import unknown_name_error

_VINK_2014 = "Vink, Bootsma and Wallinga (2014)"


@dataclass(frozen=True)
class Disease:
    """The preset for one disease.

    Attributes
    ----------
    label
        Its name as shown to a reader.
    duration
        The infectious duration D, in days.
    si_mean, si_sd
        The mean and standard deviation of its serial interval, in days.
    source
        The study that these come from.
    """

    label: str
    duration: float
    si_mean: float
    si_sd: float
    source: str


def _from_serial_interval(label: str, mean: float, sd: float, source: str) -> Disease:
    exact_duration = 2 * mean - 1
    duration = round(2 * exact_duration) / 2
    return Disease(label, duration, si_mean=mean, si_sd=sd, source=source)


DISEASES = {
    "covid-19": Disease(
        "COVID-19", duration=14.0, si_mean=4.7, si_sd=2.9, source="Nishiura et al. (2020); D from Sun et al. (2020)"
    ),
    "influenza": _from_serial_interval("Influenza", mean=2.2, sd=0.8, source=f"{_VINK_2014}, for A(H3N2)"),
    "rsv": _from_serial_interval("RSV", mean=7.5, sd=2.1, source=_VINK_2014),
    "measles": _from_serial_interval("Measles", mean=11.9, sd=2.6, source=f"{_VINK_2014}, for Providence"),
    "pertussis": _from_serial_interval("Pertussis", mean=22.8, sd=6.5, source=_VINK_2014),
    "mpox": _from_serial_interval("Mpox", mean=8.5, sd=5.0, source="Madewell et al. (2023), for the 2022 outbreak"),
    "ebola": _from_serial_interval("Ebola", mean=14.2, sd=9.6, source="WHO Ebola Response Team (2015)"),
    "cholera": _from_serial_interval("Cholera", mean=3.7, sd=2.4, source="Phelps et al. (2018)"),
    "dengue": _from_serial_interval(
        "Dengue", mean=23.0, sd=8.5, source="Siraj et al. (2017) at 27 °C, as fitted for estimateR"
    ),
}
DEFAULT_DISEASE = "covid-19"
# "Non-COVID" and "dengue-like illness" name a disease only to say that they are another.
_NEGATION = re.compile(r"(?<![a-z])(non|not|like)(?![a-z])", re.IGNORECASE)
_PRESETS_OF_TYPES = {"influenza a": "influenza", "influenza b": "influenza"}


def preset_named(name: str) -> str | None:
    """Find the preset that a disease's name calls for.

    Parameters
    ----------
    name
        As a file or a user writes it.

    Returns
    -------
    str or None
        Its key in `DISEASES`, or None if it has no preset or names several diseases.
    """
    keys = {_PRESETS_OF_TYPES.get(found.key, found.key) for found in find_disease_names(name)}
    if len(keys) != 1 or _NEGATION.search(name):
        return None
    key = keys.pop()
    return key if key in DISEASES else None


def disease_key(name: object) -> str:
    """Look up a disease by name.

    Parameters
    ----------
    name
        Its key, or a common name such as "flu", in any letter case.

    Returns
    -------
    str
        Its key in `DISEASES`.

    Raises
    ------
    InputError
        If there is no preset of that name.
    """
    key = preset_named(str(name))
    if key is None:
        raise unknown_name_error("disease", name, DISEASES)
    return key

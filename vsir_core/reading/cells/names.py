"""The names of places, as people type them."""

import re

from vsir_core.reading.cells.meanings import fold, meaning

_LONGEST_NAME = 100
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")
_WORD_BREAK = re.compile(r"([\s_.-]+)")
# Between two digits it stays, since "1-12" is not "11-2".
_PUNCTUATION = re.compile(r"(?<!\d)[\s_.,'’`-]+|[\s_.,'’`-]+(?!\d)")


def tidy_name(word: str) -> str:
    """Remove stray spaces, and the apostrophe that keeps a name from being a formula."""
    name = " ".join(word.split())
    name = _FORMULA_GUARD.sub("", name)
    return name[:_LONGEST_NAME]


def region_of_name(name: str) -> str:
    """Find the region in a header. Hubei_cases and Hubei_deaths are one region, and so are "cases" and "deaths"."""
    kept = []
    for word in _WORD_BREAK.split(name):
        said = meaning(word)
        if not said.role or said.unknown_count:
            kept.append(word)
    return "".join(kept).strip(" _.-") or "All"


def spelling(name: str) -> str:
    """Reduce a name to what stays the same whatever its case, accents and punctuation."""
    return _PUNCTUATION.sub("", fold(name)) or name

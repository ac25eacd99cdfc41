"""The names of places, as people type them."""

import re

from vsir_core.reading.cells.meanings import fold, meaning


def tidy_name(word: str) -> str:
    """Without stray spaces, or the apostrophe that keeps a name from being a formula."""
    return re.sub(r"^'(?=[=+@-])", "", " ".join(word.split()))[:100]


def region_of_name(name: str) -> str:
    """Hubei_cases and Hubei_deaths are one region, and so are plain "cases" and "deaths"."""
    words = re.split(r"([\s_.-]+)", name)
    kept = "".join(word for word in words if not (meaning(word).role and not meaning(word).unknown_count))
    return kept.strip(" _.-") or "All"


def spelling(name: str) -> str:
    return re.sub(r"(?<!\d)[\s_.,'’`-]+|[\s_.,'’`-]+(?!\d)", "", fold(name)) or name

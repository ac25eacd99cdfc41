"""The disease and the group of people that a header or a row's label names, apart from what it counts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from vsir_core.disease_names import find_disease_name
from vsir_core.reading.cells.meanings import meaning, same_text
from vsir_core.reading.cells.strata import find_stratum

# Words that say what is counted or how, and so are no part of a disease's name.
_COUNTING_TAGS = (
    *("cases", "positive", "deaths", "recovered", "imported", "population"),
    *("new", "cumulative", "total", "value", "week", "month"),
    *("share", "proportion", "level", "concentration", "tests", "visits", "bound", "reporters"),
)
_WORD = re.compile(r"per[ _]*100[ ,._]?(?:000|k)|[^\s_:;,()\[\]/]+", re.IGNORECASE)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_VIRUS_TYPE = re.compile(r"(?:^|[ _])(?:[Tt]ype )?([AB])(?:$|[ _])")
_INFLUENZA_TYPES = {"influenza a", "influenza b"}
_EDGES = " -–.:"
# What a label counts if it names nothing but a disease or a group.
CASES = "cases"


@dataclass(frozen=True)
class Label:
    """A header or a row's label, taken apart.

    Attributes
    ----------
    text
        As it is written.
    wording
        The words that are left for what it counts, such as "deaths" or "percent visits".
    disease
        The disease that it names, with any qualifier: "Malaria", or "Suspected measles". Empty if it names none.
    disease_key
        The same for all labels of one known disease, whatever their qualifiers. Otherwise the disease itself.
    """

    text: str
    wording: str
    disease: str = ""
    disease_key: str = ""


def count_known_diseases(texts: Sequence[str]) -> int:
    """Count the different diseases that some labels name.

    Parameters
    ----------
    texts
        Headers or labels.

    Returns
    -------
    int
        Only diseases in the dictionary count.
    """
    return len({found.key for found in map(find_disease_name, texts) if found})


def disease_named_in(text: str) -> str:
    """Find the one known disease that a header or a title speaks of.

    Parameters
    ----------
    text
        Any words.

    Returns
    -------
    str
        Its name as written there, or "" if the text names none or several.
    """
    found = find_disease_name(text)
    if not found:
        return ""
    another = find_disease_name(f"{text[: found.start]} {text[found.end :]}")
    return "" if another and another.key != found.key else text[found.start : found.end].replace("_", " ")


def split_diseases(texts: Sequence[str], all_are_diseases: bool) -> list[Label]:
    """Take apart labels that name several diseases, such as "Malaria cases", "Malaria deaths" and "Cholera cases".

    Parameters
    ----------
    texts
        The labels.
    all_are_diseases
        Whether unknown words are diseases too. Otherwise they are so only in a label that is worded like those of
        the known diseases, and only if half of those labels are known.

    Returns
    -------
    list[Label]
        One for each text. A label that names no disease keeps its whole text as its wording.
    """
    parts = [_take_apart(text) for text in texts]
    if {part.key for part in parts} >= _INFLUENZA_TYPES and not all_are_diseases:
        parts = _with_types_as_parts(parts)
    shared = _words_of_every_disease(parts)
    labels = [_as_label(text, part, shared) for text, part in zip(texts, parts, strict=True)]

    known_wordings = Counter(same_text(label.wording) for label, part in zip(labels, parts, strict=True) if part.key)
    all_wordings = Counter(same_text(label.wording) for label in labels if label.disease)
    accepted = []
    for label, part in zip(labels, parts, strict=True):
        wording = same_text(label.wording)
        is_like_the_known = 2 * known_wordings[wording] >= all_wordings[wording]
        name = meaning(label.disease)
        is_unknown_name = bool(name.unknown_words) and (all_are_diseases or not name.has("never"))
        is_disease = part.key or (is_unknown_name and (all_are_diseases or is_like_the_known))
        # "Hospitals reporting influenza" names a disease, but counts hospitals.
        counts_reporters = meaning(label.text).has("reporters")
        accepted.append(label if is_disease and not counts_reporters else Label(label.text, label.text))
    return accepted


@dataclass(frozen=True)
class _Parts:
    key: str  # of the known disease, if there is one
    known_name: str
    naming: list[str]  # the known name and the other words that may belong to it, in their order
    counting: list[str]
    stratum: str


def _take_apart(text: str) -> _Parts:
    found = find_disease_name(text)
    start, end = (found.start, found.end) if found else (len(text), len(text))
    known_name = text[start:end].replace("_", " ")
    naming, counting, strata = [], [], []
    for position, piece in enumerate((text[:start], text[end:])):
        if span := find_stratum(piece):
            strata.append(piece[span[0] : span[1]])
            piece = f"{piece[: span[0]]} {piece[span[1] :]}"
        for word in _WORD.findall(_CAMEL_CASE.sub(" ", piece)):
            if not (word := word.strip(_EDGES)):
                continue
            words = meaning(word)
            is_filler_beside_a_known_name = bool(found) and words.tags == {"filler"}
            if (words.has(*_COUNTING_TAGS) and not words.unknown_words) or is_filler_beside_a_known_name:
                counting.append(word)
            else:
                naming.append(word)
        if position == 0 and found:
            naming.append(known_name)
    return _Parts(found.key if found else "", known_name, naming, counting, " ".join(strata))


def _with_types_as_parts(parts: list[_Parts]) -> list[_Parts]:
    """Columns for influenza A and B are parts of influenza, and one for "INF all" beside "INF A" is their total."""
    typed = [part for part in parts if part.key in _INFLUENZA_TYPES and part.naming == [part.known_name]]
    stems = {same_text(part.known_name[:-1]) for part in typed}
    merged = []
    for part in parts:
        stratum = f"type {part.known_name[-1].upper()}" if part in typed else part.stratum
        is_influenza = part in typed or same_text(" ".join(part.naming)) in stems
        merged.append(_Parts("influenza", "Influenza", ["Influenza"], part.counting, stratum) if is_influenza else part)
    return merged


def _words_of_every_disease(parts: list[_Parts]) -> set[str]:
    """A word that comes with every known disease, such as a district's name, is no part of any's name."""
    words_by_disease: dict[str, set[str]] = {}
    for part in parts:
        if part.key:
            words_by_disease.setdefault(part.key, set()).update(set(part.naming) - {part.known_name})
    if len(words_by_disease) < 2:
        return set()
    shared = set.intersection(*words_by_disease.values())
    # Suspected and confirmed cases are different series of one disease.
    return {word for word in shared if not meaning(word).has("confirmed", "unconfirmed", "care")}


def _as_label(text: str, parts: _Parts, shared: set[str]) -> Label:
    naming = [word for word in parts.naming if word not in shared]
    wording = [*parts.counting, *(word for word in parts.naming if word in shared)]
    while naming and not parts.key and meaning(naming[0]).tags == {"filler"}:
        naming.pop(0)
    counted = meaning(" ".join(wording))
    if not counted.measure:
        # The visits for a disease, and its positive tests, are its cases.
        harmless = ("visits", "tests") if counted.has("positive") else ("visits",)
        wording = [word for word in wording if not meaning(word).has(*harmless)]
        counted = meaning(" ".join(wording))
    if not (counted.role or counted.measure or counted.has("tests", "bound", "reporters")):
        wording.append(CASES)
    disease = " ".join(naming)
    return Label(text, " ".join([*wording, parts.stratum]).strip(), disease, parts.key or same_text(disease))


def split_stratum(wording: str) -> tuple[str, str]:
    """Take an age band, a sex or a virus's type out of a header, as in "cases 0-4".

    Parameters
    ----------
    wording
        The header.

    Returns
    -------
    tuple[str, str]
        The rest of it, and the group. The group is empty if it names none.
    """
    span = find_stratum(wording)
    if not span and (virus_type := _VIRUS_TYPE.search(wording)):
        return _VIRUS_TYPE.sub(" ", wording).strip(), virus_type[1]
    if not span:
        return wording, ""
    rest = f"{wording[: span[0]]} {wording[span[1] :]}".strip(_EDGES + "_()")
    return " ".join(rest.split()), wording[span[0] : span[1]].strip(_EDGES + "_").replace("_", "-")

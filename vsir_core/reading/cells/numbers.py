"""Counts as people write them, to numbers."""

import re
import unicodedata

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.reading.asking import ask, either

BLANKS = {"", "-", "–", "—", ".", "..", "...", "…", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "nd", "n.d."}
LARGEST = 1e12
_CODES_FOR_MISSING = (-999, -9999)
_DECORATION = re.compile(r"^['+]|[*†‡]+$|(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"-?[0-9][0-9.,]*(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = {mark: re.compile(rf"-?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{2,3}})*\{mark}[0-9]{{3}}") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def _bare(word: str) -> str:
    return _DECORATION.sub("", unicodedata.normalize("NFKC", word).replace("−", "-")).strip()


def is_blank(word: str) -> bool:
    return word.lower() in BLANKS


def is_number(word: str) -> bool:
    return len(word) < 40 and bool(_NUMBER.fullmatch(_bare(word)))


def _decimal_mark(marked: list[str], small_whole: bool, delimiter: str) -> str:
    """Counts are whole, so a mark before three digits groups thousands unless a cell shows otherwise."""
    votes = {".": 0, ",": 0}
    undecided = []
    for word in marked:
        mark = "." if word.rfind(".") > word.rfind(",") else ","
        if word.count(mark) > 1:
            votes[_OTHER[mark]] += 1
        elif _GROUPED[mark].fullmatch(word):
            undecided.append((word, mark))
        else:
            votes[mark] += 1
    if any(votes.values()) or not undecided:
        return max(votes, key=lambda mark: votes[mark])
    word, mark = undecided[0]
    customary = mark == ("." if delimiter == ";" else ",") and not all(w.endswith("000") for w, _ in undecided)
    if len({mark for _, mark in undecided}) == 1 and (small_whole or customary):
        return _OTHER[mark]
    cause = f'"{word}" could be {word.replace(mark, "")} or a decimal number.'
    raise ask(cause, "Which is the decimal mark?", either("decimal"), advice="Name the decimal mark with {}.")


def _value(word: str, decimal: str) -> float:
    whole, _, fraction = word.partition(decimal)
    group = _OTHER[decimal]
    if group in whole and not _GROUPED[group].fullmatch(whole):
        return np.nan
    try:
        return float(whole.replace(group, "") + ("." + fraction if fraction else ""))
    except ValueError:
        return np.nan


def parse_numbers(words: np.ndarray, decimal: str | None, delimiter: str) -> tuple[Array, Mask]:
    """Each word's value or NaN, and which words are text rather than a number or a blank."""
    whole = np.fromiter((word.isdecimal() and len(word) < 13 for word in words), bool, len(words))
    values, text = np.full(len(words), np.nan), np.zeros(len(words), dtype=bool)
    values[whole] = words[whole].astype(float)
    others = {place: _bare(words[place]) for place in np.flatnonzero(~whole) if not is_blank(words[place])}
    numeric = {place: word for place, word in others.items() if len(word) < 40 and _NUMBER.fullmatch(word)}
    marked = [word for word in numeric.values() if "." in word or "," in word]
    small_whole = bool((values[whole] > 0).any())
    mark = {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(marked, small_whole, delimiter)
    values[list(numeric)] = [_value(word, mark) for word in numeric.values()]
    values[(np.abs(values) > LARGEST) | np.isin(values, _CODES_FOR_MISSING)] = np.nan
    text[list(others)] = np.isnan(values[list(others)])
    return values, text

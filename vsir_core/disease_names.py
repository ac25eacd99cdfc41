"""Find the name of a disease in a header, a label or a title."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from vsir_core.disease_words import NAMES

_LONGEST_TEXT = 300
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uff66-\uff9f"
# A character of Chinese, Japanese or Korean, a number, or a run of letters with their accents.
_WORD = re.compile(rf"[{_UNSPACED}]|\d+|(?:[^\W\d_{_UNSPACED}]|[\u0300-\u036f])+")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
# A shorter name with an "s" is often another word, such as "saris".
_SHORTEST_WITH_PLURAL = 6


@dataclass(frozen=True)
class DiseaseName:
    """A disease that a text names.

    Attributes
    ----------
    key
        The same for all of its names, such as "influenza a" or "covid-19".
    start, end
        Where the name stands in the text.
    """

    key: str
    start: int
    end: int


@dataclass(frozen=True)
class _Word:
    folded: str
    start: int
    end: int


@dataclass(frozen=True)
class _Entry:
    key: str
    may_be_place: bool


def find_disease_name(text: str) -> DiseaseName | None:
    """Find the longest name of a disease in a text.

    Parameters
    ----------
    text
        Names are whole words in it, in any case and with or without accents.

    Returns
    -------
    DiseaseName or None
        The first of the longest names, or None if there is none.
    """
    return max(find_disease_names(text), key=lambda name: name.end - name.start, default=None)


@lru_cache(maxsize=50_000)
def find_disease_names(text: str) -> tuple[DiseaseName, ...]:
    """Find every name of a disease in a text.

    Parameters
    ----------
    text
        As for `find_disease_name`.

    Returns
    -------
    tuple of DiseaseName
        From left to right. A name within a longer one, as in "German measles", does not count.
    """
    words = _words_of(text[:_LONGEST_TEXT])
    names: list[DiseaseName] = []
    for first, word in enumerate(words):
        if names and word.start < names[-1].end:
            continue
        if name := _name_at_start(text, words[first:]):
            names.append(name)
    return tuple(names)


def _name_at_start(text: str, words: list[_Word]) -> DiseaseName | None:
    """The longest name that begins with the first of the words."""
    entries, beginnings = _dictionary()
    start = words[0].start
    longest = None
    letters = ""
    for word in words:
        letters += word.folded
        if letters not in beginnings:
            break
        entry = entries.get(letters)
        if entry and not (entry.may_be_place and text[start : word.end].istitle()):
            longest = DiseaseName(entry.key, start, word.end)
    return longest


def _words_of(text: str) -> list[_Word]:
    words = []
    for run in _WORD.finditer(text):
        start = run.start()
        for piece in _CAMEL_CASE.split(run[0]):
            words.append(_Word(_fold(piece), start, start + len(piece)))
            start += len(piece)
    return words


def _fold(word: str) -> str:
    decomposed = unicodedata.normalize("NFKD", word.casefold())
    return "".join(character for character in decomposed if not "\u0300" <= character <= "\u036f")


@cache
def _dictionary() -> tuple[dict[str, _Entry], set[str]]:
    """The entries by their letters alone, so that "hMPV" and "hmpv" are one, and all that those letters begin with."""
    entries = {}
    for line in NAMES.replace("\n ", " ").strip().splitlines():
        key, _, others = line.partition(":")
        for name in [key, *filter(None, others.split(","))]:
            letters = "".join(word.folded for word in _words_of(name))
            entry = _Entry(key.lower(), may_be_place=name.isupper())
            entries[letters] = entry
            if len(letters) >= _SHORTEST_WITH_PLURAL and name.isascii() and len(name.split()[-1]) > 1:
                entries.setdefault(letters + "s", entry)
    beginnings = {letters[:length] for letters in entries for length in range(1, len(letters) + 1)}
    return entries, beginnings

"""What a header means."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from vsir_core.reading.cells.vocabulary import QUALIFIERS, SYNONYMS

MEASURE_TAGS = {"confirmed", "cases", "positive", "recovered", "deaths", "imported"}
LEVELS = ("country", "province", "city")

_LETTER = "[a-zа-я]"
_WORDS = {
    tag: re.compile("|".join(re.escape(word).replace(r"\*", f"{_LETTER}*") for word in words.split()))
    for tag, words in (SYNONYMS | QUALIFIERS).items()
}
_LISTED = {word for words in (SYNONYMS | QUALIFIERS).values() for word in words.split()}
_UNSPACED = sorted((word for word in _LISTED if word[0] > "\u3000"), key=lambda word: (-len(word), word))
_TOKEN = re.compile("|".join([*_UNSPACED, rf"100k|100 ?000|%|(?:adm(?:in)?)[12]|{_LETTER}+|\d+|\w"]))
# Headers typed in one case lose their word breaks: TOTALCASES, daterep, countryname.
_JOINED = re.compile(
    r"(?<![a-z])(total|new|cum|cumulative|daily|active|country|province|region|state|pop|anzahl|report|num)"
    r"(?=cases|deaths|conf|recovered|name|code|data|fall|todes|genes|date|territ)"
)
# Phrases whose words mislead one by one, and the word that each amounts to.
_PHRASES = {
    r"\b(per|por|par|pro) (day|dia|jour|tag|dag|week|semana|semaine|woche)\b": " new ",
    r"за (день|сутки)|(last|past) 24 ?h\w*": " new ",
    r"\b(per|por|pro|pour|ogni|на) (\d|pop|habit|inhab|einw|abit|inwon)": " rate ",
    r"tested positive|検査陽性|检测阳性|檢測陽性": " positive ",
    r"^totale positivi$": "active",  # in Italian bulletins, those positive now
    r"(nouveau|nuevo|novo|nuovo|new) corona": "corona",
    r"\bweek of\b": "week start",
    r"\bas of\b": "asof",
    # A moving window, unless the count is cumulative, as in "cumulative deaths within 28 days".
    r"^(?!.*cum)(.*?)\d+[ -]?(d|days?|tage?n?|dias|jours|giorni|dagen|дн\w+|天|日|일)(?![a-z])": r"\1 rolling ",
}
_NOT_CASES = re.compile(
    r"\b(active|activos|ativos|actifs|aktive|attivi|rates?|incidence|inzidenz|100[ ,.]?000|100k)\b|现有"
)


_MOVING = re.compile(
    r"(?<!last )(?<!past )(?<!letzte )(?<!\d)(7|14|seven|sieben)[ -]?(d|days?|tage?n?|dias|jours|giorni|dagen)\b"
    r"|\b(rolling|moving|gleitend\w*|glissant\w*)\b"
)


def names_moving_sums(title: str) -> bool:
    return bool(_MOVING.search(fold(title).replace("_", " ")))


def names_no_count(title: str) -> bool:
    """Whether a title or a file's name announces active cases or rates, and no plain count beside them."""
    words = fold(title).replace("_", " ")
    return bool(_NOT_CASES.search(words)) and not re.search(r"\b(and|y|e|et|und)\b|&|, ", words)


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not "\u0300" <= c <= "\u036f")
    return unicodedata.normalize("NFC", bare)


def known_words(text: str) -> set[str]:
    """The header words in a text, of scripts other than Latin. Single letters could be chance."""
    tokens = {token for token in _TOKEN.findall(fold(text)) if len(token) > 1 and min(token) > "z"}
    return {token for token in tokens if meaning(token).tags and (len(token) > 2 or token in _UNSPACED)}


@dataclass(frozen=True)
class Meaning:
    tags: frozenset[str]
    unknown_words: tuple[str, ...]  # words that are not in the table

    @property
    def unknown_count(self) -> int:
        return len(self.unknown_words)

    def has(self, *tags: str) -> bool:
        return not self.tags.isdisjoint(tags)

    @property
    def role(self) -> str | None:
        """The count that a header names. "Confirmed deaths" are deaths, and a death rate is nothing."""
        if self.has("never", "code"):
            return None
        for role in ("deaths", "recovered", "imported", "population"):
            if role in self.tags:
                return role
        return "confirmed" if self.has("confirmed", "cases", "positive") and not self.has("care") else None

    @property
    def kind(self) -> str | None:
        """Whether a header says that its counts are cumulative or new. "Total" may mean all ages."""
        return "cumulative" if self.has("cumulative") else "new" if self.has("new") else None

    @property
    def stated_kind(self) -> str | None:
        return self.kind or ("cumulative" if self.has("total") else None)

    @property
    def is_generic(self) -> bool:
        """A header such as "value" or "total", which holds whatever the file is about."""
        other = self.unknown_count or self.has("never", "care", "code", "date", "week", "month", "year", *LEVELS)
        return self.has("value", "total", "new", "cumulative") and not other

    @property
    def may_be_cases(self) -> bool:
        other = self.has("never", "care", "code", "part", "date", "week", "month", "year", *LEVELS)
        return self.role == "confirmed" or not (self.role or other)

    @property
    def is_total(self) -> bool:
        return self.has("total") and not self.unknown_count


@lru_cache(maxsize=50_000)
def meaning(header: str) -> Meaning:
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])).replace("_", " ")
    spaced = _JOINED.sub(r"\1 ", spaced.replace("countriesand", "countries and "))
    for phrase, word in _PHRASES.items():
        spaced = re.sub(phrase, word, spaced)
    tags: set[str] = set()
    others = []
    for token in _TOKEN.findall(spaced):
        found = {tag for tag, words in _WORDS.items() if words.fullmatch(token)}
        tags |= found
        if found.isdisjoint(SYNONYMS) and not token.isdigit():
            others.append(token)
    return Meaning(frozenset(tags), tuple(others))


def kind_in_title(title: str) -> str | None:
    """Whether a title or a file's name speaks of new or cumulative counts. "Daily" may mean the bulletin."""
    said = meaning(re.sub(r"(?i)daily|weekly|diari|quotidien|t.glich|giornalier|每日", " ", title))
    return said.kind if said.role else None


def same_text(text: str) -> str:
    return " ".join(fold(text).replace("_", " ").split())

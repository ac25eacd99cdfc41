"""What a header means."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from vsir_core.datasets.subjects import Measure
from vsir_core.reading.cells.vocabulary import PARTS, QUALIFIERS, SYNONYMS

MEASURE_TAGS = {"confirmed", "cases", "positive", "recovered", "deaths", "imported"}
LEVELS = ("country", "province", "city")

TIMES = ("date", "week", "month", "year")
# A header with one of these names no count of cases, deaths or people.
_NO_COUNT = ("never", "code", "share", "level", "concentration", "reporters", "bound", "weather", "row_number")
# A header with one of these is about something else, unless it names cases too.
_OTHER_SUBJECTS = (*_NO_COUNT, "care", "tests", "visits", "denominator", "mortality", "vaccination", *TIMES, *LEVELS)
# A share or a level with one of these does not say how much disease there is in one period.
_NO_MEASURE = ("bound", "reporters", "change", "moving", "deaths", "mortality", "recovered", "vaccination", "weather")

_LONGEST_HEADER = 200
_LETTER = "[a-zа-я]"
_LETTERS_WITHOUT_A_PLAIN_FORM = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "æ": "ae"})
_LAST_SPACED_CHARACTER = "\u3000"  # Chinese, Japanese and Korean come after it
_VOCABULARY = SYNONYMS | QUALIFIERS


def _pattern_of(words: str) -> re.Pattern[str]:
    patterns = [re.escape(word).replace(r"\*", f"{_LETTER}*") for word in words.split()]
    return re.compile("|".join(patterns))


def _unspaced_words() -> list[str]:
    """The words of scripts that are written without spaces, longest first."""
    listed = set(" ".join(_VOCABULARY.values()).split())
    unspaced = [word for word in listed if word[0] > _LAST_SPACED_CHARACTER]
    return sorted(unspaced, key=lambda word: (-len(word), word))


_WORDS = {tag: _pattern_of(words) for tag, words in _VOCABULARY.items()}
_UNSPACED = _unspaced_words()
_TOKEN = re.compile("|".join([*_UNSPACED, rf"100k|100 ?000|%|adm(?:in)?[123]|{_LETTER}+|\d+|\w"]))
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
# Headers typed in one case lose their word breaks: TOTALCASES, daterep, countryname.
_JOINED = re.compile(
    r"(?<![a-z])(total|new|cum|cumulative|daily|active|country|province|region|state|pop|anzahl|report|num)"
    r"(?=cases|cas\b|casos|deaths|deces|conf|recovered|name|code|data|fall|todes|genes|date|territ)"
)
_REPORTER = "(site|facilit(y|ie)|provider|lab|laborator(y|ie)|plant|clinic|practice|unit|hospital|district)"
# Phrases whose words mislead one by one, and the words that each amounts to.
_PHRASES = {
    r"\b(per|por|par|pro) (day|dia|jour|tag|dag|week|semana|semaine|woche)\b": " new ",
    r"\b(this|current|esta|cette|diese|aktuelle) (week|month|semana|semaine|woche)\b|本[周週月]|今週": " new count ",
    r"за (день|сутки)|(last|past) 24 ?h\w*": " new ",
    r"\b(per cent|por ciento|por cento|pour cent)\b(?! mil)": " percent ",
    r"\b(per|por|pro|pour|ogni|на) (\d|pop|habit|inhab|einw|abit|inwon)": " incidence ",
    r"\b(per|por|pro|pour) (thousand|million|lakh|mil)\b": " incidence ",
    r"^(pop(?:ulation)?)\W+(in )?(thousand|million|lakh)s?\b": r"\1",
    r"tested positive|検査陽性|检测阳性|檢測陽性": " positive ",
    r"^totale positivi$": "active",  # in Italian bulletins, those positive now
    r"(nouveau|nuevo|novo|nuovo|new) corona": "corona",
    r"10万": "十万",
    r"\bweek of\b": "week start",
    r"\bflu view\b": "fluview",
    r"\b(debut|fin|num)sem\b": r"\1 semaine",
    r"\bas of\b": "asof",
    r"\byear[ -]to[ -]date\b": " ytd ",
    r"\bout of\b(?! (state|country|county|area|hospital))": " denominator ",
    r"\b(patients|people|persons) seen\b|^(total|all) patients$": " visits ",
    r"\b(viral|virus|rna) (load|level|flow)s?\b|\b(carga viral|charge virale|carica virale)\b": " concentration ",
    r"\b(aguas? residual(es)?|eaux usees|acque reflue|waste water)\b": " wastewater ",
    rf"\breporting {_REPORTER}s\b|\b{_REPORTER}s (that |which )?report(ing|ed)\b": r"\g<0> reporters ",
    r"\b(n|num|no|number of) (reporting )?(site|facility|provider|lab|plant)\b": r"\g<0> reporters ",
    r"\breports (received|expected|on time)\b|\b(expected|actual|received) reports\b": " reporters ",
    r"\breporting rate\b": " reporters rate ",
    r"\b(confidence|credible) interval\b|\b(standard|std) (error|err|deviation|dev)\b": " bound ",
    r"\b(95 ?%? ?ci|ci ?95)\b": r"\g<0> bound ",
    r"\borg(ani[sz]ation(al)?)? ?units?( ?level)?": " orgunit ",
    r"\bhealth (board|authority|unit)\b|\blocal (government area|authority)\b|\bsub[ -](county|district)\b": " lga ",
    r"\bs(ub|ous)[ -]?total\b|\b(zwischensumme|grand total|total general)\b": " total ",
    r"\b(geography|geo|region|area|location) (type|level|resolution)\b": " kind ",
    r"\badm(?:in)? ?([123])\b": r" adm\1 ",
    r"\badm(in)? ?0\b": " country ",
    r"\b(pathogen|virus) ?(sub)?type\b": " subtype ",
    r"\binfector\b|\binfected by\b|\bsource of infection\b": " contact ",
    r"\bdate of infection\b|\binfection date\b": " exposure date ",
    r"\bweek(start|end|ending)(date)?\b": r"week \1 \2",
    r"\bepi ?linked\b": " linked ",
    r"\b(rdts?|slides?|pcr) (performed|done|conducted)\b": " tests ",
    r"\blast ?(updated?|modified)\b|^(created|modified|updated)( at| on)?$": " stamp ",
    r"\bdata ?element": " indicator ",
    r"\bsous[ -]type\b": " subtype ",
    r"^\s*(#|s ?/ ?no?|s[lr]?[. ]+no?|s[lr]?no|serial (no|number)|lfd[. ]+nr)[.\s]*$": "row",
    # A moving window, unless the count is cumulative, as in "cumulative deaths within 28 days".
    r"^(?!.*cum)(.*?)\d+[ -]?(d|days?|tage?n?|dias|jours|giorni|dagen|дн\w+|天|日|일)(?![a-z])": r"\1 rolling ",
}
_REWORDINGS = [(re.compile(phrase), words) for phrase, words in _PHRASES.items()]

_ACTIVE_OR_RATE = re.compile(
    r"\b(active|activos|ativos|actifs|aktive|attivi|rates?|incidence|inzidenz|100[ ,.]?000|100k)\b|现有"
)
_SEVERAL_THINGS = re.compile(r"\b(and|y|e|et|und)\b|&|, ")
_MOVING = re.compile(
    r"(?<!last )(?<!past )(?<!letzte )(?<!\d)(7|14|seven|sieben)[ -]?(d|days?|tage?n?|dias|jours|giorni|dagen)\b"
    r"|\b(rolling|moving|gleitend\w*|glissant\w*)\b"
)
_HOW_OFTEN_PUBLISHED = re.compile(r"daily|weekly|diari|quotidien|t.glich|giornalier|每日", re.IGNORECASE)
_DEPEND_ON_CONTEXT = {"bound", "reporters", "row_number", "disease"}
# These begin the names of places and diseases too: Lower Saxony, upper respiratory infection.
_SIDES = {"lower", "upper", "untere", "obere"}
# These are the codes of places too, and SE is the epidemiological week in Spanish and Portuguese.
_SHORT_BOUNDS = {"se", "sd", "ci"}


@dataclass(frozen=True)
class Meaning:
    """What the words of a header say.

    Attributes
    ----------
    tags
        The keys of the vocabulary under which its words are listed.
    unknown_words
        Its words that are not among the synonyms.
    """

    tags: frozenset[str]
    unknown_words: tuple[str, ...]

    @property
    def unknown_count(self) -> int:
        """How many of its words are not among the synonyms."""
        return len(self.unknown_words)

    def has(self, *tags: str) -> bool:
        """Whether it has any of the tags."""
        return not self.tags.isdisjoint(tags)

    @property
    def role(self) -> str | None:
        """The count that it names. "Confirmed deaths" are deaths, and a death rate is nothing."""
        if self.has(*_NO_COUNT):
            return None
        for role in ("deaths", "recovered", "imported", "population"):
            if role in self.tags:
                return role
        if self.has("confirmed", "cases", "positive") and not self.has("care"):
            return "confirmed"
        return None

    @property
    def measure(self) -> Measure | None:
        """The share or level of disease that it names. A count has a `role` instead."""
        if self.has(*_NO_MEASURE):
            return None
        if self.has("share"):
            return Measure.SHARE
        if self.has("concentration"):
            return Measure.LEVEL
        if not self.has("level"):
            return None
        if self.has("positive"):
            return Measure.LEVEL if self.has("incidence") else Measure.SHARE
        # A rate of testing says how hard people looked.
        return None if self.has("tests") else Measure.LEVEL

    @property
    def is_denominator(self) -> bool:
        """Whether it names all the tests or visits among which cases were found."""
        if self.role or self.has("share", "level", "concentration", *_NO_MEASURE):
            return False
        if self.has("positive", "confirmed", "unconfirmed", "code", "date"):
            return False
        return self.has("tests", "visits", "denominator")

    @property
    def kind(self) -> str | None:
        """Whether it says that its counts are "cumulative" or "new". "Total" may mean all ages."""
        if self.has("cumulative"):
            return "cumulative"
        return "new" if self.has("new") else None

    @property
    def stated_kind(self) -> str | None:
        """As `kind`, with "total" taken for cumulative."""
        if self.kind:
            return self.kind
        return "cumulative" if self.has("total") else None

    @property
    def is_generic(self) -> bool:
        """Whether it is a header such as "value" or "total", which holds whatever the file is about."""
        if self.unknown_count or self.has(*_OTHER_SUBJECTS):
            return False
        return self.has("value", "total", "new", "cumulative")

    @property
    def may_be_cases(self) -> bool:
        """Whether it names cases, or at least nothing else."""
        if self.role:
            return self.role == "confirmed"
        return not self.has("part", *_OTHER_SUBJECTS)

    @property
    def is_total(self) -> bool:
        """Whether it names a total, and nothing unknown."""
        return self.has("total") and not self.unknown_count


@lru_cache(maxsize=50_000)
def meaning(header: str) -> Meaning:
    """Look up the words of a header.

    Parameters
    ----------
    header
        A header, a label or a title, as it is written.

    Returns
    -------
    Meaning
        The tags of its words, and the words that are not known.
    """
    words = _TOKEN.findall(_reworded(header))
    tags: set[str] = set()
    unknown_words = []
    for position, word in enumerate(words):
        found = _tags_of(word)
        if not found.isdisjoint(_DEPEND_ON_CONTEXT):
            found -= _misleading_tags(words, position)
        tags |= found
        if found.isdisjoint(SYNONYMS) and not word.isdigit():
            unknown_words.append(word)
    if not tags.isdisjoint(PARTS):
        tags.add("part")
    if "incidence" in tags:
        tags.add("level")
    return Meaning(frozenset(tags), tuple(unknown_words))


def _reworded(header: str) -> str:
    """The header in lower case, with its words apart and its phrases replaced."""
    text = _CAMEL_CASE.sub(" ", header[:_LONGEST_HEADER])
    text = fold(text).replace("_", " ").translate(_LETTERS_WITHOUT_A_PLAIN_FORM)
    text = text.replace("countriesand", "countries and ")
    text = _JOINED.sub(r"\1 ", text)
    for phrase, words in _REWORDINGS:
        text = phrase.sub(words, text)
    return text


@lru_cache(maxsize=50_000)
def _tags_of(word: str) -> frozenset[str]:
    return frozenset(tag for tag, listed in _WORDS.items() if listed.fullmatch(word))


def _misleading_tags(words: list[str], position: int) -> set[str]:
    """The tags that a word loses because of the words around it."""
    word = words[position]
    others = [other for other in words if other != word and not other.isdigit()]
    around = set().union(*map(_tags_of, others))
    misleading = set()

    following = words[position + 1 : position + 2]
    if word in _SIDES and following and following[0].isalpha() and _tags_of(following[0]).isdisjoint(SYNONYMS):
        misleading.add("bound")
    if word in _SHORT_BOUNDS and around.isdisjoint({"bound", "never", "share", "concentration", "value"}):
        misleading.add("bound")
    # "Cases at sentinel sites" are cases.
    if word != "reporters" and not around.isdisjoint({*MEASURE_TAGS, "tests", "visits"}):
        misleading.add("reporters")
    # "Index cases" and "stringency index" number no rows.
    if any(_tags_of(other).isdisjoint({"value", "code", "filler", "row_number"}) for other in others):
        misleading.add("row_number")
    # "Date of diagnosis" names no disease.
    if not around.isdisjoint(TIMES) and word.startswith(("diagnos", "evento")):
        misleading.add("disease")
    return misleading


def fold(text: str) -> str:
    """Put a text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(character for character in decomposed if not "\u0300" <= character <= "\u036f")
    return unicodedata.normalize("NFC", bare)


def same_text(text: str) -> str:
    """Reduce a text to what stays the same whatever its case, accents and spacing."""
    return " ".join(fold(text).replace("_", " ").split())


def known_words(text: str) -> set[str]:
    """Find the header words in a text that are in scripts other than Latin. Very short ones could be chance."""
    found = set()
    for word in set(_TOKEN.findall(fold(text))):
        shortest = 2 if word in _UNSPACED else 3
        if len(word) >= shortest and min(word) > "z" and meaning(word).tags:
            found.add(word)
    return found


def names_moving_sums(title: str) -> bool:
    """Tell whether a title or a file's name announces sums or means over a moving window."""
    return bool(_MOVING.search(fold(title).replace("_", " ")))


def names_no_count(title: str) -> bool:
    """Tell whether a title or a file's name announces active cases or rates, and no plain count beside them."""
    words = fold(title).replace("_", " ")
    return bool(_ACTIVE_OR_RATE.search(words)) and not _SEVERAL_THINGS.search(words)


def kind_in_title(title: str) -> str | None:
    """Tell whether a title or a file's name speaks of new or cumulative counts. "Daily" may mean the bulletin."""
    said = meaning(_HOW_OFTEN_PUBLISHED.sub(" ", title))
    return said.kind if said.role else None

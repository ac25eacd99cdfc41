"""Age bands and sexes, as labels and within headers."""

import re
from functools import lru_cache
from math import inf

from vsir_core.datasets.units import DAYS_PER_YEAR
from vsir_core.reading.cells.meanings import fold

_OLDEST = 125
_LONGEST_LABEL = 200
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_FEMALE = """female females woman women girl girls mujer mujeres femenino femenina feminino feminina mulher mulheres
    femme femmes feminin weiblich frau frauen femmina femmine femminile donne vrouw vrouwen perempuan wanita
    женщины женскии жен 女性 女 여성 여자"""
_MALE = """male males man men boy boys hombre hombres varon varones masculino masculina homem homens homme hommes
    masculin mannlich maennlich mann manner maenner maschio maschi maschile uomini mannen laki-laki pria
    мужчины мужскои муж 男性 男 남성 남자"""
_SEX_WORDS = dict.fromkeys(_FEMALE.split(), "F") | dict.fromkeys(_MALE.split(), "M")
_SEX_LETTERS = {"f": "F", "w": "F", "ж": "F", "여": "F", "m": "M", "м": "M", "남": "M"}
# Within a longer header these are more often part of a place's name, as in Isle of Man.
_ONLY_AS_LABELS = {"man", "mann"}

_YEARS = "years?|yrs?|yo|y|anos?|ans?|jahren?|j|anni|anno|jaar|tahun|лет|года?|岁|歲|歳|세"
_MONTHS = "months?|mths?|mos?|m|meses|mes|mois|monate?n?|mesi|maanden|bulan|мес|个月|個月|[かヶカ]月|개월"
_WEEKS = "weeks?|wks?"
_DAYS = "days?|dias|jours|tage|d"
_UNIT_LENGTHS = {_YEARS: 1.0, _MONTHS: 1 / 12, _WEEKS: 7 / DAYS_PER_YEAR, _DAYS: 1 / DAYS_PER_YEAR}
_UNIT = f"(?:{'|'.join(_UNIT_LENGTHS)})(?![a-z])"
_AGE_WORD = r"(?:age ?group|aged|ages?|edad|idade|alter|eta|leeftijd|возраст|de)[ :]*"
_LOW = rf"[ay]?(?P<low>\d{{1,3}})(?: ?(?P<low_unit>{_UNIT}))?"
_HIGH = rf"[ay]?(?P<high>\d{{1,3}})(?: ?(?P<high_unit>{_UNIT}))?"
_TO = r"(?: ?(?:-{1,2}|–|—|~|〜|\.\.|to|a|bis|tot|t/m|ate|至|到) ?| )"
_UNDER = "<|under|below|less than|lt|menor(?:es)? (?:de|que)|menos de|moins de|unter|meno di|onder|до|u"
_OVER = ">=?|≥|over|above|ge|gte?|mayor(?:es)? de|mas de|mais de|plus de|uber|ab|oltre|boven|старше"
_AND_OVER = (
    r"\+|plus|(?:and|or|&) (?:over|older|above|up|more)|[yo] mas|(?:e|ou) mais|(?:et|ou) plus|und (?:alter|mehr)"
    r"|e oltre|en ouder|и старше|及?以上|이상"
)
_BAND_FORMS = (
    rf"{_LOW}{_TO}(?P<under>< ?)?{_HIGH}",
    rf"(?:<=|≤) ?{_HIGH}",
    rf"(?P<under>{_UNDER})[ -]?{_HIGH}",
    rf"{_HIGH} ?(?P<under>未満|未滿|미만)",
    rf"{_HIGH} ?(?:and under|or younger|or less|及?以下|이하)",
    rf"{_LOW} ?(?:{_AND_OVER})(?: ?(?:{_YEARS}))?",
    rf"(?:{_OVER})[ -]?{_LOW}",
)
# A band is no part of a longer number, word or date.
_BEFORE = r"(?<![a-z\d])(?<!\d[-/.,:])"
_AFTER = r"(?![a-z\d%]|[-/.,:]\d| 000| ?%$)"
_BANDS = [re.compile(rf"{_BEFORE}(?:{_AGE_WORD})?{form}(?: old| of age)?{_AFTER}") for form in _BAND_FORMS]
_SINGLE_AGE = re.compile(rf"(?P<word>{_AGE_WORD})?{_LOW}(?: old)?")
_EXCEL_DATE = re.compile(r"(\d\d?)-([a-z]{3})|([a-z]{3})-(\d\d)")
# Numbers that belong to a name or count something else.
_NO_AGES = re.compile(
    r"(?<![a-z])(?:covid|cov|ncov|weeks?|wk|semanas?|days?|doses?|types?|level|per|last|past)[ -]?\d+(?:-\d+(?![\d+]))?"
)
_COVID = re.compile(r"covid[ -]?19")
_BETWEEN_STRATA = re.compile(r"[\s,;:/()-]*")


def _sex_pattern() -> re.Pattern[str]:
    words = sorted(_SEX_WORDS.keys() - _ONLY_AS_LABELS, key=lambda word: (-len(word), word))
    return re.compile(rf"(?<![a-zа-я])(?:{'|'.join(words)})(?![a-zа-я])")


_SEX = _sex_pattern()
_SEX_LETTER = re.compile(r"(?<![a-z\d])[fm](?![a-z])")


@lru_cache(maxsize=10_000)
def age_range(label: str) -> tuple[float, float] | None:
    """Read an age band.

    Parameters
    ----------
    label
        The whole label, such as "0-4", "<5", "65+" or "0-11 months". Excel turns "5-9" into "05-Sep".

    Returns
    -------
    tuple or None
        The age in years at which the band begins, and that at which the next begins: (0, 5) for both "0-4" and
        "<5", and (65, inf) for both "65+" and ">65". None if the label is no band, as a bare number is not.
    """
    text = " ".join(_aligned(label).split()).strip("[]()'")
    text = _undo_excel_date(text)
    for pattern in _BANDS:
        if band := pattern.fullmatch(text):
            return _years_of(band)
    single = _SINGLE_AGE.fullmatch(text)
    if single and (single["word"] or single["low_unit"]) and int(single["low"]) <= _OLDEST:
        length = _unit_length(single["low_unit"])
        return int(single["low"]) * length, (int(single["low"]) + 1) * length
    return None


def sex_named(label: str) -> str | None:
    """Read a sex.

    Parameters
    ----------
    label
        The whole label, such as "F", "male" or "hombres".

    Returns
    -------
    str or None
        "F" or "M", or None if the label is neither.
    """
    word = fold(label).strip(" .")
    return _SEX_WORDS.get(word) or _SEX_LETTERS.get(word)


@lru_cache(maxsize=10_000)
def find_stratum(header: str) -> tuple[int, int] | None:
    """Find an age band, a sex or both within a header.

    Parameters
    ----------
    header
        Such as "cases_0_4" or "Male cases".

    Returns
    -------
    tuple or None
        Where it starts and ends in the header. If other words stand between a band and a sex, the span is the
        band's, and the rest of the header can be searched again.
    """
    text = _aligned(header)
    for pattern in (_COVID, _NO_AGES):
        text = pattern.sub(lambda found: "#" * len(found[0]), text)
    band = _find_band(text)
    if band is None:
        sex = _SEX.search(text)
        return sex.span() if sex else None

    start, end = band
    for sex in (*_SEX.finditer(text), *_SEX_LETTER.finditer(text)):
        if sex.end() <= start and _BETWEEN_STRATA.fullmatch(text[sex.end() : start]):
            return sex.start(), end
        if sex.start() >= end and _BETWEEN_STRATA.fullmatch(text[end : sex.start()]):
            return start, sex.end()
    return band


def _aligned(text: str) -> str:
    """In lower case and without accents or underscores, with every character in its place."""
    characters = []
    for character in text[:_LONGEST_LABEL].replace("_", " "):
        folded = fold(character)
        characters.append(folded if len(folded) == 1 else character)
    return "".join(characters)


def _undo_excel_date(text: str) -> str:
    """Excel shows 5-9 as 05-Sep or 09-May, and 10-14 as Oct-14."""
    date = _EXCEL_DATE.fullmatch(text)
    if date is None:
        return text
    month_name = date[2] or date[3]
    if month_name not in _MONTH_NAMES:
        return text
    low, high = sorted((int(date[1] or date[4]), _MONTH_NAMES.index(month_name) + 1))
    is_usual_band = low in (1, 2, 5, 6, 10, 12) and high in (4, 9, 11, 14, 17, 19)
    return f"{low}-{high}" if is_usual_band else text


def _find_band(text: str) -> tuple[int, int] | None:
    """The span of the longest age band."""
    spans = []
    for pattern in _BANDS:
        for band in pattern.finditer(text):
            # "0-7 days" in a header is a delay or a window more often than an age.
            is_duration = re.search(rf"(?<![a-z])(?:{_DAYS}|{_WEEKS})$", band[0])
            if _years_of(band) and not is_duration:
                spans.append(band.span())
    return max(spans, key=lambda span: span[1] - span[0], default=None)


def _unit_length(unit: str | None) -> float:
    for names, length in _UNIT_LENGTHS.items():
        if unit and re.fullmatch(names, unit):
            return length
    return 1.0


def _years_of(band: re.Match[str]) -> tuple[float, float] | None:
    parts = band.groupdict()
    low_unit = parts.get("low_unit") or parts.get("high_unit")
    start = int(parts.get("low") or 0) * _unit_length(low_unit)
    if start > _OLDEST:
        return None
    if parts.get("high") is None:
        return start, inf
    high_unit = parts["high_unit"] or low_unit
    first_beyond = int(parts["high"]) if parts.get("under") else int(parts["high"]) + 1
    end = first_beyond * _unit_length(high_unit)
    return (start, end) if start < end <= _OLDEST + 1 else None

"""Numbers as people write them, and the cells that hold no value."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.reading.asking import ask, either
from vsir_core.reading.cells.meanings import fold

BLANKS = {"", "-", "–", "—", ".", "..", "...", "…", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "nd", "n.d."}
LARGEST = 1e12
# A count below this is what rounding has left of a formula that gives zero.
_SMALLEST = 1e-9

# The usual ways to say that there is no value. An error of Excel's is none: someone should look at that cell.
_MARKS = (BLANKS - {"", "#n/a"}) | {"--", ":", "*", "**", "***", "nr", "s/d", "suppressed", "withheld", "missing"}
_SURE_CODES = (-999, -9999, -99999)
_LIKELY_CODES = (-77, -88, -98, -99, -777, -888, -998, -8888)
_SMALL_CODES = (-1, -9)
_SMALL_COUNT = 20
# Small counts are withheld to protect people. A range or a limit above this is something else, such as an age.
_LARGEST_WITHHELD = 20
_LONGEST_NUMBER = 39
_MOST_PLAIN_DIGITS = 12

_DECORATION = re.compile(r"^['+]|[*†‡]+$|(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"-?[0-9][0-9.,]*(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = {mark: re.compile(rf"-?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{2,3}})*\{mark}[0-9]{{3}}") for mark in ".,"}
_LIMIT = re.compile(r"(?P<sign><=|≤|<) ?(?P<limit>[0-9][0-9.,]{0,15})")
_RANGE = re.compile(r"(?P<low>[01]) ?(?:-|–|to) ?(?P<high>[1-9][0-9]?)")
_OTHER_MARK = {".": ",", ",": "."}
_NAMED_MARKS = {"point": ".", "comma": ","}

# The first that matches holds, so "ten thousands" comes before "thousands".
_SCALES = (
    (1e6, re.compile(r"\b(millions?|millones|milhoes|millionen|milioni|miljoen|mio|mn|млн)\b|百万|百萬|백만")),
    (1e6, re.compile(r"\b1[ ,.]?000[ ,.]?000s?\b")),
    (1e5, re.compile(r"\b(100 ?k|100[ ,.]?000s?|lakhs?|hundred thousands?)\b|十万|十萬|10万")),
    (1e4, re.compile(r"\b(10 ?k|10[ ,.]?000s?|ten thousands?)\b|万|萬|만 ?명")),
    (1e3, re.compile(r"\b(thousands?|miles|milhares|milliers|tausend|tsd|migliaia|duizend\w*|ribu|тыс\w*)\b")),
    (1e3, re.compile(r"(?<![\d,.])(1[ ,.]?)?000s?\b|\b(in 1?k|1k)\b|\(k\)|千人|천 ?명")),
)
_PER = re.compile(r"\b(per|por|pro|pour|par|ogni|на)\b|/ ?1|每|当たり|あたり|[万萬]人?対|명 ?당")


@dataclass(frozen=True)
class Numbers:
    """What some words hold. Each array has the shape of the words.

    Attributes
    ----------
    values
        The number, or NaN for no value.
    is_text
        Text that is no number and no usual mark. Excel's errors and formulas never calculated are text.
    is_mark
        A usual mark for no value, such as a dash, "NA" or -999. An empty cell is no mark.
    is_percent
        Written with a percent sign. The value of "12.5%" is 12.5.
    withheld
        Given only as a limit or a range, such as "<5". The value is the middle of the range.
    """

    values: Array
    is_text: Mask
    is_mark: Mask
    is_percent: Mask
    withheld: Mask


def is_blank(word: str) -> bool:
    """Tell whether a word is empty, or a usual way to leave a cell so."""
    return word.lower() in BLANKS


def is_number(word: str) -> bool:
    """Tell whether a word is a number or a percentage, with either decimal mark."""
    return len(word) <= _LONGEST_NUMBER and bool(_NUMBER.fullmatch(_bare(word.removesuffix("%"))))


def read_numbers(words: np.ndarray, decimal: str | None, delimiter: str, whole: bool = True) -> Numbers:
    """Read the values of cells.

    -999 and -9999 are always codes for a missing value. -99, -88 and the like are codes if no other number is
    negative. So are -1 and -9 among shares and levels, which cannot be negative. Among counts of which any
    is under 20 those two stay numbers, since a lone -1 is the commonest correction of all.

    Parameters
    ----------
    words
        The texts of the cells, in any shape. They are judged together.
    decimal
        "point" or "comma", or None to tell it from the words.
    delimiter
        What separates the file's cells, which hints at its decimal mark.
    whole
        Whether the words are counts. If not, "1.234" is a decimal number unless a cell shows otherwise.

    Returns
    -------
    Numbers
        Each word's value, and why it has none.

    Raises
    ------
    QuestionError
        If the decimal mark is in doubt.
    """
    flat = words.ravel()
    values = np.full(flat.size, np.nan)
    is_mark = np.zeros(flat.size, dtype=bool)
    is_percent = np.zeros(flat.size, dtype=bool)
    withheld = np.zeros(flat.size, dtype=bool)

    is_plain = np.fromiter(map(str.isdecimal, flat), bool, flat.size)
    is_plain &= np.fromiter(map(len, flat), int, flat.size) <= _MOST_PLAIN_DIGITS
    values[is_plain] = flat[is_plain].astype(float)
    is_empty = flat == ""

    numeric = {}
    others = {}
    for position in np.flatnonzero(~is_plain & ~is_empty):
        if flat[position].lower() in _MARKS:
            is_mark[position] = True
            continue
        word = _bare(flat[position])
        is_percent[position] = word.endswith("%")
        word = word.removesuffix("%").rstrip()
        if len(word) <= _LONGEST_NUMBER and _NUMBER.fullmatch(word):
            numeric[position] = word
        else:
            others[position] = word

    mark = _NAMED_MARKS.get(decimal or "")
    if mark is None:
        has_plain_counts = bool((values > 0).any())
        mark = _decimal_mark(list(numeric.values()), has_plain_counts, delimiter, whole and not is_percent.any())
    for position, word in numeric.items():
        values[position] = _value(word, mark)
    for position, word in others.items():
        values[position] = _middle(word, mark, whole and not is_percent[position])
        withheld[position] = not np.isnan(values[position])

    if whole:
        # A level may be any size: wastewater holds 1e14 copies for each 100,000 people.
        values[np.abs(values) > LARGEST] = np.nan
        values[np.abs(values) < _SMALLEST] = 0
    is_mark |= _is_code_for_missing(values, whole)
    values[is_mark] = np.nan
    has_no_value = np.isnan(values)
    return Numbers(
        values=values.reshape(words.shape),
        is_text=(has_no_value & ~is_mark & ~is_empty).reshape(words.shape),
        is_mark=is_mark.reshape(words.shape),
        is_percent=(is_percent & ~has_no_value).reshape(words.shape),
        withheld=withheld.reshape(words.shape),
    )


def parse_numbers(words: np.ndarray, decimal: str | None, delimiter: str) -> tuple[Array, Mask]:
    """Read exact counts: as `read_numbers`, with percentages and withheld counts taken for text.

    Returns
    -------
    tuple
        Each word's value or NaN, and which words are text rather than a number or a mark.
    """
    numbers = read_numbers(words, decimal, delimiter)
    is_text = numbers.is_text | numbers.is_percent | numbers.withheld
    return np.where(is_text, np.nan, numbers.values), is_text


def scale_in_header(header: str) -> float:
    """Find the unit that a header gives its numbers in.

    Parameters
    ----------
    header
        Such as "population (thousands)".

    Returns
    -------
    float
        What to multiply the numbers by. It is 1 for a rate, such as "cases per 1,000".
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", header)
    text = fold(text).replace("_", " ")
    if _PER.search(text):
        return 1.0
    for scale, pattern in _SCALES:
        if pattern.search(text):
            return scale
    return 1.0


def _bare(word: str) -> str:
    """Without footnote signs, a plus sign, or spaces between thousands."""
    word = unicodedata.normalize("NFKC", word).replace("−", "-")
    return _DECORATION.sub("", word).strip()


def _decimal_mark(words: list[str], has_plain_counts: bool, delimiter: str, whole: bool) -> str:
    """Counts are whole, so a mark before three digits groups thousands unless a cell shows otherwise."""
    votes = {".": 0, ",": 0}
    undecided = {}
    for word in words:
        if "." not in word and "," not in word:
            continue
        last_mark = "." if word.rfind(".") > word.rfind(",") else ","
        if word.count(last_mark) > 1:
            votes[_OTHER_MARK[last_mark]] += 1
        elif _GROUPED[last_mark].fullmatch(word):
            undecided[word] = last_mark
        else:
            votes[last_mark] += 1
    if any(votes.values()) or not undecided:
        return max(votes, key=lambda mark: votes[mark])

    word, mark = next(iter(undecided.items()))
    if len(set(undecided.values())) == 1:
        if not whole and (mark == "." or delimiter == ";"):
            return mark
        customary_grouping = "." if delimiter == ";" else ","
        # A program that prints three decimals writes 5 as 5.000.
        all_round = all(other.endswith("000") for other in undecided)
        if has_plain_counts or (mark == customary_grouping and not all_round):
            return _OTHER_MARK[mark]
    cause = f'"{word}" could be {word.replace(mark, "")} or a decimal number.'
    raise ask(cause, "Which is the decimal mark?", either("decimal"), advice="Name the decimal mark with {}.")


def _value(word: str, decimal_mark: str) -> float:
    integer, _, fraction = word.partition(decimal_mark)
    grouping = _OTHER_MARK[decimal_mark]
    if grouping in integer and not _GROUPED[grouping].fullmatch(integer):
        return np.nan
    digits = integer.replace(grouping, "")
    try:
        return float(f"{digits}.{fraction}" if fraction else digits)
    except ValueError:
        return np.nan


def _middle(word: str, decimal_mark: str, whole: bool) -> float:
    """The value that stands for a limit or a range, or NaN if the word is neither."""
    if below := _LIMIT.fullmatch(word):
        limit = _value(below["limit"], decimal_mark)
        if np.isnan(limit):
            # The limit may be the only number with a decimal mark.
            limit = _value(below["limit"], _OTHER_MARK[decimal_mark])
        if not whole or not limit.is_integer():
            return limit / 2
        highest = limit - 1 if below["sign"] == "<" else limit
    elif between := _RANGE.fullmatch(word):
        highest = float(between["high"])
        if not whole:
            return (float(between["low"]) + highest) / 2
    else:
        return np.nan
    if highest > _LARGEST_WITHHELD:
        return np.nan
    # Zeros are not withheld, so the range begins at 1.
    return (1 + highest) // 2


def _is_code_for_missing(values: Array, whole: bool) -> Mask:
    is_sure = np.isin(values, _SURE_CODES)
    # A day's net count comes to -1 only where counts are small.
    has_small_counts = whole and ((values >= 0) & (values < _SMALL_COUNT)).any()
    is_likely = np.isin(values, _LIKELY_CODES if has_small_counts else _LIKELY_CODES + _SMALL_CODES)
    has_corrections = ((values < 0) & ~is_sure & ~is_likely).any()
    return is_sure if has_corrections else is_sure | is_likely

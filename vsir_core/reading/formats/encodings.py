"""Bytes to text: which encoding a file has, and its content as UTF-8."""

import codecs
import re

from charset_normalizer import from_bytes

from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.meanings import known_words

USUAL_ENCODINGS = ("utf-8", "cp1252", "gb18030", "cp1251", "big5", "shift_jis", "cp949")
_OF_OTHER_SCRIPTS = ("gb18030", "cp950", "cp932", "cp949", "cp1251", "euc_jp", "koi8_r", "cp866")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    b"\x84\x31\x95\x33": "gb18030",
}

_HEAD_BYTES = 2000
_SAMPLED_BYTES = 4_000_000
_GUESSED_BYTES = 200_000
_BLOCK_BYTES = 1 << 16
_FEWEST_LETTERS = 6  # fewer could look like a script by chance

_NOT_ASCII = r"[^\0-\x7f]"
_OUTSIDE_LATIN_WORDS = re.compile(rf"(?<![A-Za-z]){_NOT_ASCII}|{_NOT_ASCII}(?![A-Za-z])")
_RUSSIAN_WORD = re.compile("[А-ЯЁ]?[а-яё]{3,}|[А-ЯЁ]{5,}")
_LONE_CARRIAGE_RETURN = re.compile(rb"\r(?!\n)")
_UNREADABLE = "\ufffd"


def _is_utf8(content: bytes) -> bool:
    """Checked in blocks, since the whole text could take four times the file's memory."""
    blocks = (content[start : start + _BLOCK_BYTES] for start in range(0, len(content), _BLOCK_BYTES))
    try:
        for _ in codecs.iterdecode(blocks, "utf-8"):
            pass
    except UnicodeError:
        return False
    return True


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _by_header_words(content: bytes) -> str | None:
    """The wrong encoding turns no header into a known word."""
    head = content[:_HEAD_BYTES]
    known = {encoding: len(known_words(head.decode(encoding, "ignore"))) for encoding in _OF_OTHER_SCRIPTS}
    best = max(known, key=lambda encoding: known[encoding])
    return best if known[best] and _decodes(content, best) else None


def _is_damaged_utf8(sample: bytes) -> bool:
    """Other encodings seldom make a valid UTF-8 letter."""
    letters = re.findall(_NOT_ASCII, sample.decode("utf-8", "replace"))
    unreadable = letters.count(_UNREADABLE)
    return len(letters) - unreadable > 4 * unreadable


def _is_russian(sample: bytes) -> bool:
    """Other scripts come out as letters of mixed case, or as single letters inside Latin words."""
    words = re.findall(_NOT_ASCII + "+", sample.decode("cp1251", "replace"))
    letters = sum(len(word) for word in words)
    in_proper_words = sum(len(word) for word in words if _RUSSIAN_WORD.fullmatch(word))
    return in_proper_words >= max(_FEWEST_LETTERS, 0.8 * letters)


def _is_korean(sample: bytes) -> bool:
    """Its syllables share their codes with half of the common Chinese characters, so a few in a row are no chance."""
    letters = set(re.findall(_NOT_ASCII, sample.decode("euc_kr", "replace")))
    syllables = sum("가" <= letter <= "힣" for letter in letters)
    return len(letters) >= _FEWEST_LETTERS and syllables >= 0.95 * len(letters)


def _is_chinese(sample: bytes) -> bool:
    """Accented letters also pair up into valid Chinese, but rare characters, inside Latin words."""
    text = sample.decode("gb18030", "ignore")
    characters = len(re.findall(_NOT_ASCII, text))
    standing_apart = "".join(_OUTSIDE_LATIN_WORDS.findall(text))
    # GB 2312 holds only the common characters, in two bytes each.
    common = len(standing_apart.encode("gb2312", "ignore")) / 2
    return common >= 0.6 * characters


def _is_western(sample: bytes) -> bool:
    """Accented letters come singly or in pairs, where other scripts fill whole words."""
    run_lengths = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_short_runs = sum(length for length in run_lengths if length <= 2)
    return in_short_runs >= 0.7 * sum(run_lengths)


def _legacy_encoding(content: bytes) -> str:
    telling_lines = [line for line in content[:_SAMPLED_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(telling_lines) or content
    if _is_damaged_utf8(sample):
        return "utf-8"  # decoding will point to the damage
    if encoding := _by_header_words(content):
        return encoding
    for encoding, fits in {"cp1251": _is_russian, "cp949": _is_korean, "gb18030": _is_chinese}.items():
        if fits(sample) and _decodes(content, encoding):
            return encoding
    if _is_western(sample):
        return "cp1252" if _decodes(content, "cp1252") else "latin-1"
    guess = from_bytes(sample[:_GUESSED_BYTES]).best()
    return guess.encoding if guess else "cp1252"


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every other byte of digits and Latin letters is zero."""
    head = content[:_HEAD_BYTES]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) <= len(head) / 8:
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def detect_encoding(content: bytes) -> str:
    """The likeliest encoding, by Python's name for it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if utf16 := _unmarked_utf16(content):
        return utf16
    return "utf-8" if _is_utf8(content) else _legacy_encoding(content)


def _other_encodings(content: bytes) -> Remedy:
    """The usual encodings that can read all of it, the likeliest first."""
    detected = detect_encoding(content)
    candidates = [detected]
    # Text in two or four bytes a letter passes for any one-byte encoding, as nonsense.
    if not detected.startswith(("utf-16", "utf-32")):
        candidates += USUAL_ENCODINGS
    return offer("encoding", options=(encoding for encoding in candidates if _decodes(content, encoding)))


def _transcoded(content: bytes, encoding: str) -> bytes:
    if encoding == "utf-8" and _is_utf8(content):
        return content
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"line {line} is not {encoding} text. Save the file as UTF-8,"
        advice = "or name its encoding with --encoding."
        raise ask(cause, "or choose its encoding.", _other_encodings(content), advice=advice) from None
    except (LookupError, ValueError):
        cause = f'there is no encoding "{encoding}".'
        advice = "Try utf-8, utf-16, cp1252 or gb18030."
        raise ask(cause, "Which is the file's?", _other_encodings(content), advice=advice) from None


def to_utf8(content: bytes, encoding: str) -> bytes:
    """The text as UTF-8, with plain line feeds and no byte order marks. It is copied only if it must change."""
    content = _transcoded(content, encoding)
    # Looking for a single byte is many times faster than looking for several.
    if codecs.BOM_UTF8[:1] in content:
        content = content.replace(codecs.BOM_UTF8, b"")
    if b"\r" not in content:
        return content
    if not _LONE_CARRIAGE_RETURN.search(content):
        return content.replace(b"\r", b"")
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

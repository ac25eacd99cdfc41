"""Bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.meanings import known_words

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    b"\x84\x31\x95\x33": "gb18030",
}
USUAL_ENCODINGS = ("utf-8", "cp1252", "gb18030", "cp1251", "big5", "shift_jis", "cp949")
_OF_OTHER_SCRIPTS = ("gb18030", "cp950", "cp932", "cp949", "cp1251", "euc_jp", "koi8_r", "cp866")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _by_header_words(content: bytes) -> str | None:
    """The wrong encoding turns no header into a known word."""
    found = {name: len(known_words(content[:2000].decode(name, "ignore"))) for name in _OF_OTHER_SCRIPTS}
    best = max(found, key=lambda name: found[name])
    return best if found[best] and _decodes(content, best) else None


def _is_russian(lines: bytes) -> bool:
    """Other scripts come out as letters of mixed case, or as single letters inside Latin words."""
    words = re.findall(r"[^\0-\x7f]+", lines.decode("cp1251", "replace"))
    proper = sum(len(word) for word in words if re.fullmatch("[А-ЯЁ]?[а-яё]{3,}|[А-ЯЁ]{5,}", word))
    return proper >= max(6, 0.8 * sum(map(len, words)))


def _is_korean(lines: bytes) -> bool:
    """Its syllables share their codes with half of the common Chinese characters, so a few in a row are no chance."""
    letters = set(re.findall(r"[^\0-\x7f]", lines.decode("euc_kr", "replace")))
    return len(letters) >= 6 and sum("가" <= letter <= "힣" for letter in letters) >= 0.95 * len(letters)


def _is_chinese(lines: bytes) -> bool:
    """Accented letters also pair up into valid Chinese, but rare characters, inside Latin words."""
    text = lines.decode("gb18030", "ignore")
    apart = "".join(re.findall(r"(?<![A-Za-z])[^\0-\x7f]|[^\0-\x7f](?![A-Za-z])", text))
    return len(apart.encode("gb2312", "ignore")) / 2 >= 0.6 * len(re.findall(r"[^\0-\x7f]", text))


def _legacy_encoding(content: bytes) -> str:
    lines = b"\n".join(line for line in content[:4_000_000].splitlines() if not line.isascii()) or content
    as_utf8 = lines.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a few damaged bytes, which decoding will point to
    if encoding := _by_header_words(content):
        return encoding
    for encoding, fits in {"cp1251": _is_russian, "cp949": _is_korean, "gb18030": _is_chinese}.items():
        if fits(lines) and _decodes(content, encoding):
            return encoding
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", lines)]
    if sum(length for length in runs if length <= 2) >= 0.7 * sum(runs):
        return "cp1252" if _decodes(content, "cp1252") else "latin-1"
    guess = from_bytes(lines[:200_000]).best()
    return guess.encoding if guess else "cp1252"


def detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if content.isascii() or _decodes(content, "utf-8") else _legacy_encoding(content)


def _other_encodings(content: bytes) -> Remedy:
    """The usual encodings that can read all of it, the likeliest first."""
    detected = detect_encoding(content)
    # Text in two or four bytes a letter passes for any one-byte encoding, as nonsense.
    candidates = [detected] if detected.startswith(("utf-16", "utf-32")) else [detected, *USUAL_ENCODINGS]
    return offer("encoding", options=(name for name in candidates if _decodes(content, name)))


def to_utf8(content: bytes, encoding: str) -> bytes:
    try:
        if not (encoding == "utf-8" and content.isascii()):
            content = content.decode(encoding).encode()
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"line {line} is not {encoding} text. Save the file as UTF-8,"
        advice = "or name its encoding with --encoding."
        raise ask(cause, "or choose its encoding.", _other_encodings(content), advice=advice) from None
    except (LookupError, ValueError):
        cause, advice = f'there is no encoding "{encoding}".', "Try utf-8, utf-16, cp1252 or gb18030."
        raise ask(cause, "Which is the file's?", _other_encodings(content), advice=advice) from None
    return content.replace(codecs.BOM_UTF8, b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")

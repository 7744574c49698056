"""Telling the encoding of text. Names are all that depends on it, as data are ASCII."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: What the error handler ``surrogateescape`` leaves for bytes that are not UTF-8.
STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][\x40-\x7e\x80-\xff]*")

_WESTERN = ("cp1252", "mac_roman")
#: Code pages of other scripts, each with a test for its everyday characters.
_SCRIPTS = {
    "cp1251": lambda word: re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+", word),
    "cp949": lambda word: re.fullmatch("[가-힣]+", word) and _fits(word, "iso2022_kr"),
    "gbk": lambda word: re.fullmatch("[一-龥]+", word) and _fits(word, "gb2312"),
    "cp932": lambda word: re.fullmatch("[ぁ-ヿ一-龥]+", word) and _fits(word, "iso2022_jp"),
}


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def likeliest_code_page(sample: bytes) -> str:
    """The legacy code page in which the sample's words look most like words."""
    words = _FOREIGN_WORD.findall(sample)[:1000]
    scores = {page: sum(_is_western(word, page) for word in words) for page in _WESTERN}
    scores |= {page: sum(_is_in_script(word, page) for word in words) for page in _SCRIPTS}
    return max(scores, key=scores.__getitem__)


def decode(content: bytes, page: str) -> str:
    if page not in _WESTERN:
        return content.decode(page, "replace")
    # Only the stray bytes, since an edit can leave one in a line of UTF-8.
    return STRAY_BYTES.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode(page, "replace"),
        content.decode("utf-8", "surrogateescape"),
    )


def _is_western(word: bytes, page: str) -> bool:
    text = decode(word, page)
    if len(text) > 1 and not re.search("[A-Za-z]", text) or re.search("[^\0-\x7f]{3}", text):
        return False
    accented = [letter for letter in text if not letter.isascii() and letter not in "µ°±×–—‘’“”"]
    is_latin = all(unicodedata.name(letter, "").startswith("LATIN") for letter in accented)
    return is_latin and not re.search("[a-z][À-ÞŠŽŒŸ]|[šžœ]", text)


def _is_in_script(word: bytes, page: str) -> bool:
    return bool(_SCRIPTS[page](re.sub("[\0-\x7f]", "", word.decode(page, "replace"))))


def _fits(text: str, encoding: str) -> bool:
    return b"?" not in text.encode(encoding, "replace")

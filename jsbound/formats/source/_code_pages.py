"""Which legacy encodings could have produced some bytes.

Statistical detectors go astray on the few short names of a shop. So each encoding is tested for
what real words are like: one language's letters, in places where that language has them.
"""

# ruff: noqa: RUF001

import contextlib
import re
from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise

# The encoding, a language's accented letters, and what that language does not do with them.
_LATIN = [
    ("cp1252", "äöüßé", r"\bß"),
    (
        "cp1252",
        "àâçéèêëîïôùûüœ",
        r"è[aeiouk]|è\b(?<!\bè)|\bè\w|ç[^aou]|ù\w|(?<!o)ù|œ[^uid]|ê\b|ê[dk]",
    ),
    ("cp1252", "áéíóúüñ", r"ñ(?![aeiouáéíóú])"),
    ("cp1252", "áàâãçéêíóôõú", r"ã(?![oes]|\b)|õ(?!e)|ç[^aouãõ]|ê[dk]"),
    ("cp1252", "àèéìòù", r"[àèìòù]\w"),
    ("cp1252", "åäöé", r"$^"),
    ("cp1252", "åæøé", r"æ\b(?<!træ)"),
    ("cp1252", "éèëïö", r"è[aeiouk]|\bè|è\b"),
    ("cp1250", "ąćęłńóśźż", r"$^"),
    ("cp1250", "áäčďéěíĺľňóôřšťúůýž", r"\bý"),
    ("cp1250", "áéíóöőúüű", r"$^"),
    ("cp1250", "ăâîşţ", r"$^"),
    ("cp1250", "čćđšž", r"$^"),
    ("cp1254", "çğıi̇öşüâ", r"\bğ"),
    ("cp1257", "ąčęėįšųūž", r"$^"),
    ("cp1257", "āčēģīķļņšūž", r"ē[aeiou]"),
    ("cp850", "äöüßé", r"\bß"),
    ("mac-roman", "äöüßé", r"\bß"),
]
_WESTERN = "".join(letters for encoding, letters, _ in _LATIN if encoding == "cp1252")
# The encoding, and what every word in it must look like: capitals come first or throughout.
_CYRILLIC = "[А-ЯЁІЇЄЎЈЉЊ]+|[А-ЯЁІЇЄЎЈЉЊ]?[а-яёіїєўјљњ]+"
_ALPHABETS = [
    ("cp1251", _CYRILLIC, "аеиоуыэюяёіїє", r"\b[ьъы]|[аеиоуыэюя][ьъы]|[бвгджзклмнпрстфхцчшщ]й"),
    ("koi8-r", _CYRILLIC, "аеиоуыэюяё", r"\b[ьъы]|[аеиоуыэюя][ьъы]|[бвгджзклмнпрстфхцчшщ]й"),
    ("cp866", _CYRILLIC, "аеиоуыэюяё", r"\b[ьъы]|[аеиоуыэюя][ьъы]|[бвгджзклмнпрстфхцчшщ]й"),
    (
        "cp1253",
        "[Ά-Ϋ]+|[Ά-Ϋ]?[ά-ώΐ]+",
        "αεηιουωάέήίόύώ",
        r"ς\w|[άέήίόύώ]\w*[άέήίόύώ]|\b[α-ω]{5,}\b",
    ),
    ("cp1255", "[א-ת]+", "", r"[ךםןףץ]\w|[כמנצ]\b"),
    ("cp1256", "[ء-ي]+", "", r"[ةى]\w|\b[ةىئؤ]"),
]
# The encoding, and the first bytes and the least second byte of the characters in everyday use.
_IDEOGRAPHS: list[tuple[str, Collection[int], int]] = [
    ("cp932", range(0x81, 0x99), 0x40),
    ("gbk", [0xA1, 0xA3, *range(0xB0, 0xD8)], 0xA1),
    ("cp949", [0xA1, 0xA3, *range(0xB0, 0xC9)], 0xA1),
    ("cp950", range(0xA1, 0xC7), 0x40),
    ("euc-jp", [0xA1, 0xA3, 0xA4, 0xA5, *range(0xB0, 0xD0)], 0xA1),
]
_SYMBOLS = set("\xa0°µ€£§×±²³½¼¾©®™«»\u2013\u2014\u2018\u2019“”„…•·ºªØ№")
_WORD = re.compile(r"[^\W\d_]+")


def plausible_encodings(data: bytes) -> list[str]:
    """The encodings in which `data` reads as words, less those that give the same text."""
    texts: dict[str, str] = {}
    tests: list[tuple[str, Callable[[str], bool]]] = [
        *((name, partial(_is_latin, *rest)) for name, *rest in _LATIN),
        *((name, partial(_is_alphabet, *rest)) for name, *rest in _ALPHABETS),
        *((name, partial(_is_everyday, name, a, b)) for name, a, b in _IDEOGRAPHS),
    ]
    for encoding, test in tests:
        with contextlib.suppress(UnicodeError):
            if test(text := data.decode(encoding)):
                texts.setdefault(text, encoding)
    if not texts and _is_latin(_WESTERN, r"$^", data.decode("cp1252", "replace")):
        return ["cp1252"]  # names in several Western languages
    return list(texts.values())


def _words(text: str) -> list[str] | None:
    """The words that are not ASCII, or None if there is a sign that no name would have."""
    if any(not (char.isascii() or char.isalpha() or char in _SYMBOLS) for char in set(text)):
        return None
    if re.search(r"[^\W\d_][£³¹²¼½¾×±§©«»ºª]+[^\W\d_]|\B£[a-z]|[a-z]{3}[³¹]|[a-z][®©][a-z]", text):
        return None
    text = re.sub("[µºª²³½¼¾]|Ø(?![a-z])", " ", text)
    return [word for word in set(_WORD.findall(text)) if not word.isascii()]


def _is_latin(letters: str, never: str, text: str) -> bool:
    words = _words(text)
    if words is None or any(re.search(r"[a-z][^\x00-\x7f]", w) and not _is_cased(w) for w in words):
        return False
    joined = " ".join(words).lower()
    accented = re.sub(r"[\x00-\x7f]", "", joined)
    mostly_plain = 2 * len(accented) <= len(joined) + 2
    return set(accented) <= set(letters) and mostly_plain and not re.search(never, joined)


def _is_cased(word: str) -> bool:
    return not any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))


def _is_alphabet(word: str, vowels: str, never: str, text: str) -> bool:
    words = _words(text)
    if not words or not all(re.fullmatch(word, each) for each in words):
        return False
    letters = "".join(words).lower()
    share = sum(map(letters.count, vowels)) / len(letters)
    return (not vowels or 0.25 <= share <= 0.6) and not re.search(never, " ".join(words).lower())


def _is_everyday(
    encoding: str, first_bytes: Collection[int], lowest_second: int, text: str
) -> bool:
    if re.search(r"[a-z][^\x00-\x7f][a-z]", text):
        return False  # an accent in a Latin word, read together with the letter after it
    codes = [char.encode(encoding) for char in set(text) if not char.isascii()]
    usual = sum(len(c) == 2 and c[0] in first_bytes and c[1] >= lowest_second for c in codes)
    return usual >= 0.9 * len(codes)

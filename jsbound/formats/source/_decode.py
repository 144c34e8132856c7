"""From bytes to text with plain line ends."""

import codecs
import re
from itertools import islice

from jsbound.formats.source._code_pages import plausible_encodings
from jsbound.formats.source._source import Source, quoted
from jsbound.formats.source._titles import candidates

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# With fewer different bytes above 127 than this, statistics on letters say nothing.
_ENOUGH = 30


def decode(source: Source, data: bytes) -> str:
    encoding = source.options.encoding or _encoding_of(source, data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise source.error(
            line, f"the text is cut off, or not all of it is {encoding}; see --encoding"
        ) from error
    except (LookupError, UnicodeError) as error:
        raise source.error(None, f"{quoted(encoding)} is not a known encoding") from error
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise source.error(line, "there is a NUL byte, so the file is damaged or is not text")
    if "\r" in text:
        text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    # Byte-order marks survive where files were joined. DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u200b", "").removesuffix("\x1a")
    if "```" in text:  # copied from a README
        text = re.sub(r"(?m)^```.*", "", text)
    if not text or text.isspace():
        raise source.error(None, "it is empty")
    return text


def _encoding_of(source: Source, data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in head or data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    # Read in a code page, a name in damaged UTF-8 would become two different names.
    patched = data.decode("utf-8", "replace")
    if len(re.findall("[\xa0-\u017f]", patched)) >= patched.count("\ufffd"):
        return "utf-8"
    return _code_page(source, data)


def _code_page(source: Source, data: bytes) -> str:
    lines = dict.fromkeys(re.findall(rb"(?m)^[^\n\x80-\xff]*+[\x80-\xff].*", data[: 2**22]))
    sample = b"\n".join(islice(lines, 500))
    found = [encoding for encoding in plausible_encodings(sample) if _decodes(data, encoding)]
    titled = [encoding for encoding in found if _has_title(sample.decode(encoding))]
    found = titled or found
    if found[:1] == ["cp1252"]:  # by far the commonest
        found = found[:1]
    elif len(found) != 1 and len(set(sample.translate(None, bytes(range(128))))) > _ENOUGH:
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=found or None).best()
        if guess and guess.coherence and _decodes(data, guess.encoding):
            found = [guess.encoding]
    if len(found) == 1:
        source.note(f"the text is not UTF-8 and was read as {found[0]}; --encoding overrides this")
        return found[0]
    word = max(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", sample) or [b""], key=len)
    shown = " or ".join(f"{name} ({quoted(word.decode(name, 'replace'))})" for name in found[:4])
    source.encoding_doubt = (
        "the text is not UTF-8, and its encoding cannot be told; pass --encoding "
        f"{shown or 'with its name, such as cp1250 or cp1251'}, or save it as UTF-8"
    )
    return "latin-1"


def _has_title(text: str) -> bool:
    words = [word for word in re.findall(r"\w+", text[:2000]) if not word.isascii()]
    return any(candidates(words, role) for role in ("job", "machine", "duration"))


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True

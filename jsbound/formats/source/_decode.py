"""From bytes to text with plain line ends."""

import codecs
import re

from jsbound.formats.source._source import Source, quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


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
    # Detectors go astray on a few short names. Western text has its accents one or two at a time.
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{3}", data) or not _decodes(data, encoding):
        from charset_normalizer import from_bytes

        guess = from_bytes(data[: data.rfind(b"\n", 0, 2**20) + 1 or 2**20]).best()
        encoding = guess.encoding if guess and _decodes(data, guess.encoding) else "latin-1"
    source.note(f"the text is not UTF-8 and was read as {encoding}; --encoding overrides this")
    return encoding


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True

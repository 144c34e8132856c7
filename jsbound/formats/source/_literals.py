"""Data as programs spell it: Python literals, MiniZinc and OPL data, printed numpy arrays.

All are nested lists with names, so one small parser takes them, and nothing is ever executed.
Numbers stay text, as they do in JSON.
"""

import ast
import math
import re
from typing import Any, NamedTuple

from jsbound.core import InputError
from jsbound.formats.source._cells import cell_text
from jsbound.formats.source._limits import MAX_DEPTH, too_deep
from jsbound.formats.source._numbers import whole
from jsbound.formats.source._source import Source, quoted

_TOKEN = re.compile(
    r"""(?P<comment>(?:\#|%|//)[^\n]*|/\*.*?\*/|\"\"\".*?\"\"\")
    |(?P<number>(?:(?<![\w.)\]])|(?<=\.\.))
        [-+]?(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?!\w))
    |(?P<text>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')
    |(?P<word>[^\W\d]\w*(?:\.[^\W\d]\w*)*)
    |(?P<mark>\.\.\.?|\[\||\|\]|<-|\S)""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"[": "]", "(": ")", "{": "}", "<": ">", "[|": "|]"}
_CONSTANTS = {
    "None": None,
    "nan": None,
    "NaN": None,
    "np.nan": None,
    "inf": "inf",
    "np.inf": "inf",
    "null": None,
    "True": True,
    "true": True,
    "False": False,
    "false": False,
}
_CONVERSIONS = re.compile(
    r"(.*\.)?(as)?(array|matrix|tensor|list|tuple|DataFrame|u?int\d*|float\d*)"
)
_ASSIGNMENT = re.compile(r"(?m)^[ \t]*[^\W\d][^=\n#%]{0,80}=\s*(?:[\[({]|[\w.]+\()")
_FIRST_ASSIGNMENT = re.compile(r"(?m)^[ \t]*[^\W\d][^=\n#%]{0,80}=")
_BRACKETS = re.compile(r"(?:\s|(?:#|%|//).*\n)*+(?:[\w.]+\(\s*)?(?:\{|[\[(]\s*[\[({#])")
_NUMBERS_ONLY = re.compile(r"(?m)^[ \t]*\d+[ \t,;]+\d[-\d \t,;.]*$")
# Lines of a script that cannot add to the shop, such as the counts that it derives from the data.
_NOT_DATA = re.compile(
    r"(?m)^[ \t]*(?:import \w.*|from [\w.]+ import .*|def \w+\(\).*:|print\(.*\)"
    r"|(?:\w+_count|(?:n|num|all)_?\w*|[nm]|horizon) *=.*\b(?:len|max|sum|range)\(.*)[ \t]*$"
)


class Document(NamedTuple):
    """Lists and dicts of text, whatever syntax they had."""

    value: Any
    format: str
    words: str = ""
    """The comments and the prose."""


def is_literal(text: str) -> bool:
    if _BRACKETS.match(text):
        return True
    found = _ASSIGNMENT.search(text, 0, 2**16)
    return bool(found and not _NUMBERS_ONLY.search(text, 0, found.start()))


def parse_literals(source: Source, text: str) -> Document:
    """One value, a list of several, or a dict of those that have names."""
    text, prose = _NOT_DATA.sub("", text), ""
    if not _BRACKETS.match(text) and (first := _FIRST_ASSIGNMENT.search(text)):
        prose = text[: first.start()]
        if prose.count('"""') % 2 or prose.count("/*") > prose.count("*/"):
            prose = ""  # the assignment is part of a comment
        elif re.search(r"(?m)^\s*[\[({]", prose):
            prose = ""
        text = "\n" * prose.count("\n") + text[len(prose) :]
    parser = _Parser(source, text)
    value = parser.statements()
    format = "minizinc" if re.search(r"[\])];", text) else "python"
    return Document(value, format, "\n".join([prose, *parser.comments]))


class _Parser:
    def __init__(self, source: Source, text: str) -> None:
        self.source, self.text = source, text
        self.comments: list[str] = []
        self.named: dict[str, Any] = {}
        self.constants: set[str] = set()
        """The names, like `SAW = 0`, that other values have used."""
        self.has_quotes = False
        """Where some names are quoted, a bare word is a slip."""
        self.tokens = _TOKEN.finditer(text)
        self.kind, self.token, self.at = "", "", 0
        self.advance()

    def advance(self) -> str:
        passed, self.after = self.token, self.at + len(self.token)
        for match in self.tokens:
            if match.lastgroup != "comment":
                self.kind, self.token, self.at = match.lastgroup or "", match[0], match.start()
                return passed
            self.comments.append(match[0])
        self.kind, self.token, self.at = "end", "", len(self.text.rstrip())
        return passed

    def error(self, cause: str | None = None) -> InputError:
        if cause is None and self.kind == "end":
            cause = "a bracket is not closed; the file may be cut off"
        elif cause is None and self.token == "...":
            cause = "the array was printed with ... in place of some numbers; save it whole"
        elif cause is None:
            cause = f"{quoted(self.token)} is not data; no code is run, so keep only the values"
        return self.source.error(self.text.count("\n", 0, self.at) + 1, cause)

    def on_new_line(self) -> bool:
        return "\n" in self.text[self.after : self.at]

    def statements(self) -> Any:
        bare = []
        while self.kind != "end":
            if self.kind == "word" and not self.text.startswith("(", self.at + len(self.token)):
                name = self.name()
                if name in self.named:
                    raise self.error(f"{quoted(name)} is given twice")
                self.advance()
                self.named[name] = self.value(0)
            else:
                bare.append(self.value(0))
            if self.token in (";", ","):
                self.advance()
            elif self.kind != "end" and not self.on_new_line():
                raise self.error()
            if bare and self.named:
                raise self.error("a value has no name; no code is run, so keep only the data")
        if bare:
            return bare[0] if len(bare) == 1 else bare
        return {name: value for name, value in self.named.items() if name not in self.constants}

    def name(self) -> str:
        """The name in `x =`, `int x[][] =`, `x: list[int] =` or `array[J] of int: x =`."""
        words, depth = list[str](), 0
        while self.token not in ("=", "<-"):
            if self.kind == "end" or (words and self.on_new_line()):
                raise self.error("expected a name, = and a value; no code is run")
            depth += (self.token == "[") - (self.token == "]")
            if not depth and (self.kind == "word" or self.token == ":"):
                words.append(self.token)
            self.advance()
        annotated = words[1:2] == [":"] and words[0] not in ("int", "float")
        if self.text[: self.at].rstrip().endswith("]") and words[0] in self.named:
            raise self.error(f"{quoted(words[0])} is changed here; no code is run")
        return words[0] if annotated else words[-1]

    def value(self, depth: int, in_call: bool = False) -> Any:
        if depth > MAX_DEPTH:
            raise too_deep(self.source)
        if self.token in _CLOSING:
            return self.items(depth)
        if self.kind == "text":
            self.has_quotes |= depth > 0
            try:
                return str(ast.literal_eval(re.sub(r"\\(?![\\'\"nrtux])", "", self.advance())))
            except (ValueError, SyntaxError):
                raise self.error("a quoted text has a broken escape") from None
        if self.kind not in ("number", "word"):
            raise self.error()
        if self.token in ("for", "if", "lambda"):
            raise self.error()
        is_word, token = self.kind == "word", self.advance()
        if is_word and self.token == "(" and self.at == self.after:
            return self.call(token, depth)
        if is_word and token in self.named:
            if not re.fullmatch(r"(?i)[nm]|n(um|b|_).*|.*(jobs|machines)", token):
                self.constants.add(token)
            token = self.named[token]
        elif is_word:
            if self.has_quotes and self.token != ":" and not in_call and token not in _CONSTANTS:
                raise self.error(f"{quoted(token)} has no quotes, and no value")
            return _CONSTANTS.get(token, token)
        if self.token != "..":
            return token
        self.advance()
        first, last = whole(cell_text(token)), whole(cell_text(self.value(depth + 1)))
        if first is None or last is None or last - first > len(self.text):
            raise self.error("this range does not fit the data")
        return [str(number) for number in range(first, last + 1)]

    def call(self, name: str, depth: int) -> Any:
        """`np.array([...])`, `array2d(JOBS, 1..3, [...])`, or a record such as `Task(0, 3)`."""
        arguments = self.items(depth, call=True)
        given = [value for key, value in arguments if key is None]
        if _CONVERSIONS.fullmatch(name) and len(given) == 1:
            columns = dict(arguments).get("columns")
            return [columns, *given[0]] if columns and isinstance(given[0], list) else given[0]
        if re.fullmatch(r"array[123]d", name) and given and isinstance(given[-1], list):
            *ranges, values = given
            sizes = [len(each) for each in ranges if isinstance(each, list)]
            if len(sizes) < len(ranges) or math.prod(sizes) == len(values) > 0:
                for size in sizes[:0:-1] if len(sizes) == len(ranges) else ():
                    values = [values[at : at + size] for at in range(0, len(values), size)]
                return values
            raise self.error(f"{name} has {len(values)} values, which do not fit its ranges")
        if name == "anon_enum" and len(given) == 1:
            return given[0]
        if re.search(r"(?i)task|job|op|dict|step", name) and len(given) in (0, len(arguments)):
            return given or dict(arguments)
        raise self.error(f"{name}(...) is code, and no code is run; keep only the values")

    def items(self, depth: int, call: bool = False) -> Any:
        """What stands between two brackets. `|` and `;` end the rows of a matrix."""
        opening = self.advance()
        rows: list[list[tuple[Any, Any]]] = [[]]
        separators = set()
        while self.token != _CLOSING[opening]:
            key, value = None, self.value(depth + 1, call)
            if self.token == ("=" if call else ":"):
                self.advance()
                key, value = cell_text(value), self.value(depth + 1, call)
            rows[-1].append((key, value))
            comma = self.token == "," and self.advance()
            if self.token in ("|", ";"):
                self.advance()
                rows.append([])
            elif self.token != _CLOSING[opening] and self.kind != "end":
                separators.add(bool(comma))
                if len(separators) > 1 or (key is not None and not comma):
                    raise self.error("a comma is missing, or this is not data")
        self.advance()
        if call:
            return rows[0]
        if len(rows) > 1 or opening == "[|":
            return [self.collected(row) for row in rows if row]
        return self.collected(rows[0])

    def collected(self, items: list[tuple[Any, Any]]) -> Any:
        keys = [key for key, _ in items if key is not None]
        if not keys:
            return [value for _, value in items]
        if len(set(keys)) < len(items):
            raise self.error("before this place, a key is missing or is given twice")
        return dict(items)

"""MATLAB's syntax, as far as case files use it: text to a tree of statements. `matlab` gives the tree its meaning."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_PLAIN = r"[-+]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+|[Ii]nf\b)"
_PLAIN_ROW = re.compile(rf"[ \t]*+{_PLAIN}(?:[ \t,]++{_PLAIN})*+[ \t,]*+(?=[;\n\]%])")
"""Nearly all of a file is such rows, which need no parsing."""
_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|\.\.\..*\n?)|(?P<comment>[%#].*)|(?P<newline>\n)"
    r"|(?P<number>(?:\d+(?:\.(?![*/^']|\.\.))?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\.[*/^']|[=~!<>]=|&&|\|\||.)"
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_BY_PRECEDENCE = (
    ("||",), ("&&",), ("|",), ("&",), ("==", "~=", "!=", "<", "<=", ">", ">="), (":",),
    ("+", "-"), ("*", "/", ".*", "./"),
)  # fmt: skip
_UNARY = ("+", "-", "~", "!")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "endfunction")
_COMMANDS = ("clear", "clc", "close", "format", "warning")
"""They take words without brackets."""


class MatlabError(Exception):
    """What is wrong, and on which line of the file."""

    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause)
        self.cause, self.line = cause, line


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass(frozen=True)
class Node:
    """A statement or an expression. `text` is its name, operator or literal, if its `kind` has one."""

    kind: str
    line: int
    text: str = ""
    parts: tuple["Node", ...] = ()


def _without_block_comments(text: str) -> str:
    lines, depth = re.split(r"\r\n?|\n", text), 0
    for i, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        lines[i] = "" if depth else line
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines) + "\n"


def _tokens(text: str) -> Iterator[_Token]:
    """Within square brackets a space can part two cells, and a line break two rows. Those become `,` and `;`."""
    at, line, spaced, last = 0, 1, False, _Token("sign", ";", 1)
    brackets: list[_Token] = []
    while at < len(text):
        in_matrix = bool(brackets) and brackets[-1].text in "[{"
        after_value = last.text != "case" if last.kind != "sign" else last.text in (")", "]", "}", "'", ".'")
        if in_matrix and last.text in ("[", ";") and (found := _PLAIN_ROW.match(text, at)):
            kind = "row"
        elif not (after_value and not (spaced and in_matrix)) and (found := _STRING.match(text, at)):
            kind = "string"
        else:
            found = _TOKEN.match(text, at)
            assert found is not None
            kind = str(found.lastgroup)
        token, at = _Token(kind, found[0], line), found.end()
        line += token.text.count("\n")
        if kind in ("space", "comment"):
            spaced = True
            continue
        if kind == "newline":
            token = _Token("sign", ";", token.line)
        signed = token.text in _UNARY and not text[at].isspace()
        if in_matrix and spaced and after_value and (token.kind != "sign" or token.text in "([{" or signed):
            yield _Token("sign", ",", token.line)
        if token.kind == "sign" and token.text in "([{":
            brackets.append(token)
        elif token.kind == "sign" and token.text in ")]}" and brackets:
            brackets.pop()
        yield token
        last, spaced = token, False
    if brackets:
        raise MatlabError("a bracket that opens here is never closed; the file may be cut short", brackets[0].line)
    yield _Token("over", "", line)


def parse(text: str) -> tuple[list[str], Node]:
    """The names that the file's function returns, and its statements as one `block`."""
    parser = _Parser(list(_tokens(_without_block_comments(text))))
    return parser.header(), parser.block(*_ENDS, "function", "")


class _Parser:
    """By recursive descent."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens, self._at = tokens, 0

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> str | None:
        if (text := self._next.text) not in texts:
            return None
        self._at += 1
        return text

    def _need(self, *texts: str) -> None:
        if not self._take(*texts):
            raise self._unexpected()

    def _unexpected(self) -> MatlabError:
        token = self._tokens[min(self._at, len(self._tokens) - 2)]
        return MatlabError("", token.line)

    def _rest_of_statement(self) -> list[_Token]:
        first = self._at
        while self._next.text not in (";", ""):
            self._at += 1
        return self._tokens[first : self._at]

    def header(self) -> list[str]:
        while self._take(";"):
            pass
        if not self._take("function"):
            return []
        returned, _, _ = " ".join(token.text for token in self._rest_of_statement()).rpartition("=")
        return re.findall(r"\w+", returned)

    def block(self, *until: str) -> Node:
        line, statements = self._next.line, []
        while self._next.text not in until:
            if not self._take(";", ","):
                statements.append(self._statement())
        return Node("block", line, parts=tuple(statements))

    def _statement(self) -> Node:
        line = self._next.line
        if self._take("if"):
            return self._branches(line)
        if self._take("for"):
            return self._for(line)
        if self._take("while"):
            return Node("while", line, parts=(self._expression(), self._body()))
        if self._take("switch"):
            subject, _ = self._expression(), self.block("case", "otherwise", *_ENDS)
            return self._cases(subject)
        if word := self._take("return", "break", "continue"):
            return Node("leave", line, word)
        if self._next.text in _COMMANDS and self._tokens[self._at + 1].text != "=":
            self._rest_of_statement()
            return Node("block", line)
        found = self._expression()
        found = Node("assign", line, parts=(found, self._expression())) if self._take("=") else found
        if self._next.text not in (";", ",", *_ENDS):
            raise self._unexpected()
        return found

    def _branches(self, line: int) -> Node:
        condition, then = self._expression(), self.block("elseif", "else", *_ENDS)
        if self._take("elseif"):
            return Node("if", line, parts=(condition, then, self._branches(line)))
        self._take("else")
        return Node("if", line, parts=(condition, then, self._body()))

    def _cases(self, subject: Node) -> Node:
        """The rest of a `switch`, as a chain of `if`s."""
        line = self._next.line
        if not self._take("case"):
            self._take("otherwise")
            return self._body()
        matches = Node("index", line, parts=(Node("name", line, "isequal"), subject, self._expression()))
        return Node("if", line, parts=(matches, self.block("case", "otherwise", *_ENDS), self._cases(subject)))

    def _for(self, line: int) -> Node:
        bracketed, variable = self._take("("), self._primary()
        self._need("=")
        over = self._expression()
        if bracketed:
            self._need(")")
        return Node("for", line, variable.text, (over, self._body()))

    def _body(self) -> Node:
        body = self.block(*_ENDS)
        self._need(*_ENDS)
        return body

    def _expression(self, level: int = 0) -> Node:
        if level == len(_BY_PRECEDENCE):
            return self._unary()
        left = self._expression(level + 1)
        while operator := self._take(*_BY_PRECEDENCE[level]):
            parts = [left, self._expression(level + 1)]
            if operator == ":" and self._take(":"):
                parts.append(self._expression(level + 1))
            left = Node("operation", left.line, operator, tuple(parts))
        return left

    def _unary(self, *, exponent: bool = False) -> Node:
        """A power binds tighter than a sign before it, and from the left: -2^2 is -4, and 2^3^2 is 64."""
        line = self._next.line
        if operator := self._take(*_UNARY):
            return Node("operation", line, operator, (self._unary(exponent=exponent),))
        found = self._primary()
        while not exponent and (operator := self._take("^", ".^", "'", ".'")):
            parts = (found,) if "'" in operator else (found, self._unary(exponent=True))
            found = Node("operation", line, operator, parts)
        return found

    def _primary(self) -> Node:
        token = self._next
        if self._take("("):
            inner = self._expression()
            self._need(")")
            return inner
        if self._take("["):
            return self._matrix(token.line)
        if self._next.text == "{":
            return self._cells()
        if self._take("@"):
            return self._handle(token.line)
        if token.kind not in ("name", "number", "string", "row"):
            raise self._unexpected()
        self._at += 1
        found = Node(token.kind, token.line, token.text)
        while token.kind == "name" and self._next.text in (".", "(", "{"):
            if self._take("."):
                found, self._at = Node("field", token.line, self._next.text, (found,)), self._at + 1
            elif self._take("("):
                found = Node("index", token.line, parts=(found, *self._arguments()))
            else:
                found = Node("index", token.line, parts=(found, self._cells()))
        return found

    def _handle(self, line: int) -> Node:
        """`@name` or `@(x) expression`, such as a callback. Like a cell array, it is read but has no value."""
        if self._take("("):
            list(self._arguments())
        self._expression()
        return Node("handle", line)

    def _arguments(self) -> Iterator[Node]:
        while not self._take(")"):
            line = self._next.line
            yield Node("all", line) if self._take(":") else self._expression()
            if self._next.text != ")":
                self._need(",")

    def _cells(self) -> Node:
        """A cell array, such as the buses' names. Nothing that bears on a solution is kept in one."""
        line, depth = self._next.line, 0
        while depth := depth + (self._next.text == "{") - (self._next.text == "}"):
            if self._next.kind == "over":
                raise self._unexpected()
            self._at += 1
        self._need("}")
        return Node("cells", line)

    def _matrix(self, line: int) -> Node:
        rows, cells = list[Node](), list[Node]()
        while True:
            if ending := self._take(";", "]"):
                rows += [Node("block", cells[0].line, parts=tuple(cells))] if cells else []
                cells = []
                if ending == "]":
                    return Node("matrix", line, parts=tuple(rows))
            elif self._next.text == "~" and self._tokens[self._at + 1].text in (",", "]"):
                cells.append(Node("name", line, str(self._take("~"))))
            elif not self._take(","):
                cells.append(self._expression())

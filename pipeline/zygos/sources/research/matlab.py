"""The little of MATLAB that MATPOWER's files use: matrices, and arithmetic on their columns. Nothing is executed."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from zygos.sources.text.document import Document
from zygos_models.market import Array

_NAMES = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
}
COLUMNS = {name: i for names in _NAMES.values() for i, name in enumerate(names.split())}
_CONSTANTS = {name: i + 1.0 for name, i in COLUMNS.items()} | {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_FUNCTIONS = {
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "acos": np.arccos,
    "asin": np.arcsin,
    "abs": np.abs,
}
_HARMLESS = re.compile(
    r"(function\b.*|end|return|define_constants|\[[\w\s,]*\]\s*=\s*idx_\w+|mpc\.\w+\s*=\s*['\"{].*)", re.DOTALL
)
_LONGEST_EXPRESSION = 300


@dataclass
class Matrix:
    """A matrix of the file, with where it was written."""

    values: Array
    rows: list[int]
    """The line of the file that each row is on."""


class CaseFile:
    """What a case file's statements come to: its `matrices`, by field of `mpc`, and its `scalars`, by name."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.matrices: dict[str, Matrix] = {}
        self.scalars: dict[str, Any] = dict(_CONSTANTS)
        for line, statement in self._statements():
            try:
                self._apply(line, statement)
            except (ValueError, SyntaxError, LookupError, ArithmeticError, TypeError, RecursionError):
                # Passing over a statement could leave the loads a thousand times too large.
                cause = f"cannot follow {' '.join(statement.split())[:70]!r}; save the case with MATPOWER's savecase"
                raise document.error(cause, line) from None

    def _statements(self) -> Iterator[tuple[int, str]]:
        """Each statement with its first line, without comments or the contents of strings."""
        parts, first, depth, in_comment = list[str](), 1, 0, False
        for number, raw in enumerate(self._document.text.splitlines(), 1):
            in_comment = raw.strip() == "%{" or (in_comment and raw.strip() != "%}")
            code = "" if in_comment else re.sub(r"'[^'\n]*'|[%#].*", lambda found: "''" * (found[0][0] == "'"), raw)
            code, continued, _ = code.partition("...")
            for piece in re.split(r"([\[\]{};])", code):
                first = first if parts else number
                depth += (piece in ("[", "{")) - (piece in ("]", "}"))
                if piece == ";" and not depth:
                    yield from [(first, "".join(parts).strip())] * bool(parts)
                    parts = []
                elif parts or piece.strip():
                    parts.append(piece)
            if parts and (depth or continued):
                parts.append("\v" if continued else "\n")
            elif parts:
                yield first, "".join(parts).strip()
                parts = []
        if parts:
            raise self._document.error("a bracket that opens here is never closed; the file may be cut short", first)

    def _apply(self, line: int, statement: str) -> None:
        if _HARMLESS.fullmatch(statement):
            return
        target, expression = (part.strip() for part in statement.split("=", 1))
        if re.fullmatch(r"mpc\.\w+", target) and expression.startswith("[") and expression.endswith("]"):
            self.matrices[target[4:]] = self._matrix(line, expression[1:-1])
        elif re.fullmatch(r"(mpc\.)?\w+", target):
            self.scalars[target] = self._evaluate(_parsed(expression))
        else:
            values, at = self._place(_parsed(target))
            values[at] = self._evaluate(_parsed(expression))

    def _matrix(self, line: int, body: str) -> Matrix:
        rows, numbers = list[list[float]](), []
        for text in body.split("\n"):
            for row in filter(None, (row.replace(",", " ").split() for row in text.split(";"))):
                if rows and len(row) != len(rows[0]):
                    raise self._document.error(f"it has {len(row)} cells, and the rows above {len(rows[0])}", line)
                rows.append([self._cell(cell, line) for cell in row])
                numbers.append(line)
            line += 1 + text.count("\v")
        return Matrix(np.array(rows, dtype=float).reshape(len(rows), -1 if rows else 0), numbers)

    def _cell(self, text: str, line: int) -> float:
        try:
            return (
                float(text) if re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", text) else float(self._evaluate(_parsed(text)))
            )
        except (ValueError, SyntaxError, LookupError, ArithmeticError, TypeError):
            raise self._document.error(f"{text[:40]!r} is not a number", line) from None

    def _place(self, node: ast.expr) -> tuple[Array, Any]:
        """The matrix and the index of something like `mpc.bus(:, [PD QD])`."""
        if not isinstance(node, ast.Call) or not ast.unparse(node.func).startswith("mpc."):
            raise ValueError(node)
        values = self.matrices[ast.unparse(node.func)[4:]].values
        index = []
        for size, argument in zip(values.shape, node.args, strict=True):
            items = argument.elts if isinstance(argument, ast.List) else [argument]
            at = range(size) if ast.unparse(argument) == "ALL" else [int(self._evaluate(item)) - 1 for item in items]
            if min(at) < 0:
                raise IndexError(at)
            index.append(list(at))
        return values, np.ix_(*index)

    def _evaluate(self, node: ast.expr) -> Any:
        with np.errstate(all="raise"):
            if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
                return np.float64(node.value)
            if isinstance(node, ast.Name | ast.Attribute):
                return self.scalars[ast.unparse(node)]
            if isinstance(node, ast.UnaryOp):
                return _OPERATORS[type(node.op)](self._evaluate(node.operand))
            if isinstance(node, ast.BinOp):
                return _OPERATORS[type(node.op)](self._evaluate(node.left), self._evaluate(node.right))
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                (argument,) = node.args
                return _FUNCTIONS[node.func.id](self._evaluate(argument))
        values, at = self._place(node)
        return values[at].item() if values[at].size == 1 else values[at]


def _parsed(expression: str) -> ast.expr:
    """Respelt so that Python's parser gives its tree."""
    if len(expression) > _LONGEST_EXPRESSION:
        raise ValueError(expression)
    text = re.sub(r"\.?\^", "**", re.sub(r"\.([*/])", r"\1", " ".join(expression.split())))
    text = re.sub(r"\[([\w ,]*)\]", lambda found: f"[{','.join(found[1].replace(',', ' ').split())}]", text)
    return ast.parse(re.sub(r"(?<=[(,]) ?: ?(?=[,)])", "ALL", text), mode="eval").body

"""What a case file's statements come to, as MATLAB would run them. They can only compute; nothing else is executed.

Passing over a statement could leave the loads a thousand times too large. So one that cannot be followed spoils what
it assigns, and the file is refused if the case needs that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np

from zygos.sources.research.matlab_functions import (
    COLUMNS,
    CONSTANTS,
    FUNCTIONS,
    MOST_CELLS,
    OF_SEVERAL_RESULTS,
    OPERATORS,
)
from zygos.sources.research.matlab_syntax import MatlabError, Node, parse
from zygos.sources.text.document import Document
from zygos_models.errors import InputError

_HARMLESS = ("define_constants", "disp", "fprintf")
_MOST_STATEMENTS = 200_000
_FAULTS = (ValueError, LookupError, ArithmeticError, TypeError, AttributeError, RecursionError, MemoryError)


@dataclass(frozen=True)
class Matrix:
    """Numbers or truth values in two dimensions, with the line of the file that each row is from."""

    values: Any
    rows: list[int]


Value = Matrix | str | MatlabError | dict[str, Any]
"""A struct is a dict, and an error stands for what could not be computed."""


class CaseFile:
    """The `fields` of the case that a file returns."""

    def __init__(self, document: Document) -> None:
        self._document = document
        try:
            returned, statements = parse(document.text)
            variables = _Run(statements).variables
        except MatlabError as error:
            raise self._refusal(error) from None
        except RecursionError:
            raise document.error("its brackets are nested too deeply") from None
        # Version 1 of the format returns each matrix by itself.
        separate = {name: variables[name] for name in returned if name in variables} | {"version": "1"}
        case = separate if len(returned) > 1 else variables.get(next(iter(returned), ""), variables.get("mpc", {}))
        if isinstance(case, MatlabError):
            raise self._refusal(case)
        self.fields: dict[str, Value] = case if isinstance(case, dict) else {}

    def matrix(self, name: str) -> Matrix | None:
        """A field that holds numbers, if the case has it."""
        found = self.fields.get(name)
        if isinstance(found, MatlabError):
            raise self._refusal(found)
        if isinstance(found, str | dict):
            raise self._document.error(f"mpc.{name} is not a matrix")
        return found

    def _refusal(self, error: MatlabError) -> InputError:
        statement = " ".join("".join(self._document.text.splitlines()[error.line - 1 : error.line]).split())
        advice = f"cannot follow {statement[:70]!r}; save the case with MATPOWER's savecase"
        return self._document.error(error.cause or advice, error.line)


def _matrix(values: Any, line: int) -> Matrix:
    values = np.atleast_2d(values)
    return Matrix(values, [line] * len(values))


class _Run:
    """Runs the statements, and leaves their `variables`."""

    def __init__(self, statements: Node) -> None:
        self.variables: dict[str, Value] = {}
        self._count = 0
        self._ends: list[int] = []
        """What `end` stands for, in each index that is being worked out."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            self._run(statements)

    def _run(self, node: Node) -> str | None:
        """Gives `return`, `break` or `continue` if that ended it."""
        self._count += 1
        if self._count > _MOST_STATEMENTS:
            raise MatlabError("its loops run too long; save the case with MATPOWER's savecase", node.line)
        match node.kind, node.parts:
            case "block", statements:
                return next(filter(None, map(self._run, statements)), None)
            case "leave", _:
                return node.text
            case "if", (condition, then, otherwise):
                return self._run(then if self._holds(condition) else otherwise)
            case "for" | "while", (_, body):
                for _ in self._turns(node):
                    if (left := self._run(body)) in ("break", "return"):
                        return left if left == "return" else None
            case "assign", (target, source) if target.kind == "matrix":
                self._assign_several([cell for row in target.parts for cell in row.parts], source)
            case "assign", (target, source):
                self._assign(target, self._tried(source))
            case _ if (node.parts[0] if node.kind == "index" else node).text not in _HARMLESS:
                if isinstance(self._tried(node), MatlabError):
                    raise MatlabError("", node.line)
        return None

    def _holds(self, condition: Node) -> bool:
        values = self._numbers(condition)
        return bool(values.size and values.all())

    def _turns(self, loop: Node) -> Iterator[None]:
        """Yields before each turn of a loop. A `for` takes its variable through the columns of a matrix."""
        if loop.kind == "while":
            while self._holds(loop.parts[0]):
                yield
            return
        for column in self._numbers(loop.parts[0]).T:
            self.variables[loop.text] = _matrix(column[:, None], loop.line)
            yield

    def _assign_several(self, targets: list[Node], source: Node) -> None:
        name, *arguments = source.parts if source.kind == "index" else (source,)
        if len(targets) == 1:
            self._assign(targets[0], self._tried(source))
            return
        try:
            results = OF_SEVERAL_RESULTS[name.text](*(1.0 * self._numbers(each) for each in arguments))
            values: list[Value] = [_matrix(each, source.line) for each in results]
        except (MatlabError, *_FAULTS):
            values = []
        for target, value in zip(targets, chain(values, repeat(MatlabError("", source.line))), strict=False):
            self._assign(target, value)

    def _assign(self, target: Node, value: Value) -> None:
        if target.kind == "name":
            self.variables[target.text] = value
            return
        if target.kind not in ("field", "index"):
            raise MatlabError("", target.line)
        owner, *subscripts = target.parts
        old = self._stored(owner)
        try:
            if isinstance(old, MatlabError):
                value = old
            elif target.kind == "field" and not isinstance(old, str):
                value = (old if isinstance(old, dict) else {}) | {target.text: value}
            elif isinstance(value, Matrix) and isinstance(old, Matrix | None):
                value = self._with_cells(old or _matrix(np.zeros((0, 0)), target.line), subscripts, value)
            elif not isinstance(value, MatlabError):
                raise TypeError(value)
        except (MatlabError, *_FAULTS):
            value = MatlabError("", target.line)
        self._assign(owner, value)

    def _stored(self, node: Node) -> Value | None:
        """What a variable or a field holds, or None if nothing has been assigned to it."""
        if node.kind == "name":
            return self.variables.get(node.text)
        owner = self._stored(node.parts[0]) if node.kind == "field" else MatlabError("", node.line)
        return owner.get(node.text) if isinstance(owner, dict) else owner if isinstance(owner, MatlabError) else None

    def _with_cells(self, old: Matrix, subscripts: list[Node], new: Matrix) -> Matrix:
        """`old(subscripts) = new`. The matrix grows if it must, and `[]` deletes rows or columns."""
        places, values = self._places(old, subscripts), old.values.astype(np.result_type(old.values, new.values))
        if len(places) == 1:
            if 1 not in values.shape and values.size:
                flat = values.ravel("F").copy()
                flat[places[0]] = new.values.ravel("F")
                return Matrix(flat.reshape(values.shape, order="F"), old.rows)
            places.insert(int(len(values) > 1), np.zeros(1, int))
        rows, columns = places
        if new.values.shape == (0, 0):
            if len(columns) == values.shape[1]:
                return Matrix(np.delete(values, rows, axis=0), np.delete(old.rows, rows).tolist())
            if len(rows) != len(values):
                raise IndexError(places)
            return Matrix(np.delete(values, columns, axis=1), old.rows)
        more = [max(at.max(initial=-1) + 1 - size, 0) for at, size in zip(places, values.shape, strict=True)]
        if np.prod(np.add(more, values.shape)) > MOST_CELLS:
            raise IndexError(places)
        values, shape = np.pad(values, [(0, each) for each in more]), (len(rows), len(columns))
        if new.values.size not in (1, len(rows) * len(columns)):
            raise IndexError(places)
        values[np.ix_(rows, columns)] = new.values.reshape(shape) if 1 in shape and new.values.size > 1 else new.values
        return Matrix(values, old.rows + [new.rows[0]] * more[0] if more[0] else old.rows)

    def _places(self, matrix: Matrix, subscripts: list[Node]) -> list[Any]:
        """The rows and the columns, from 0; or with one subscript the cells, down the columns."""
        places = []
        for size, node in zip(
            matrix.values.shape if len(subscripts) > 1 else [matrix.values.size], subscripts, strict=True
        ):
            given = np.ones(size, bool) if node.kind == "all" else self._subscript(node, size).ravel("F")
            if given.dtype != bool and not ((given >= 1) & (given % 1 == 0)).all():
                raise IndexError(given)
            places.append(np.flatnonzero(given) if given.dtype == bool else given.astype(int) - 1)
        return places

    def _subscript(self, node: Node, end: int) -> Any:
        self._ends.append(end)
        try:
            return self._numbers(node)
        finally:
            self._ends.pop()

    def _tried(self, node: Node) -> Value:
        try:
            return self._value(node)
        except MatlabError as error:
            return error
        except _FAULTS:
            return MatlabError("", node.line)

    def _numbers(self, node: Node) -> Any:
        found = self._tried(node)
        if not isinstance(found, Matrix):
            raise found if isinstance(found, MatlabError) else MatlabError("", node.line)
        return found.values

    def _value(self, node: Node) -> Value:
        match node.kind, node.text:
            case "number" | "row", text:
                return _matrix([float(n) for n in text.lower().replace("d", "e").replace(",", " ").split()], node.line)
            case "string", text:
                return text[1:-1]
            case "name", "end":
                return _matrix(float(self._ends[-1]), node.line)
            case "name", "idx_dcline" | "struct" as name if name not in self.variables:
                return {n: _matrix(float(i), node.line) for n, i in COLUMNS["dcline"].items() if name != "struct"}
            case "name", name if name in CONSTANTS and name not in self.variables:
                return _matrix(
                    CONSTANTS[name] if isinstance(CONSTANTS[name], bool) else float(CONSTANTS[name]), node.line
                )
            case "name" | "field", _ if (stored := self._stored(node)) is not None:
                return stored
            case "matrix", _:
                return self._stacked(node)
            case "index", _:
                owner, *arguments = node.parts
                if owner.kind == "name" and owner.text not in self.variables:
                    return self._called(owner, arguments)
                return self._cells(owner, arguments)
            case "operation", "'" | ".'":
                return _matrix(self._numbers(node.parts[0]).T, node.line)
            case "operation", "&&" | "||" if (settled := bool(self._numbers(node.parts[0]).all())) == (
                node.text == "||"
            ):
                return _matrix(settled, node.line)
            case "operation", operator:
                return _matrix(OPERATORS[operator](*(1.0 * self._numbers(part) for part in node.parts)), node.line)
        raise MatlabError("", node.line)

    def _called(self, function: Node, arguments: list[Node]) -> Value:
        match function.text, [self._value(argument) for argument in arguments]:
            case "struct", given:
                return {str(name): value for name, value in zip(given[::2], given[1::2], strict=True)}
            case "isfield", [dict() as fields, str() as name]:
                return _matrix(name in fields, function.line)
            case "strcmp" | "isequal", [str(), str()] as texts:
                return _matrix(texts[0] == texts[1], function.line)
            case "rmfield", [dict() as fields, str() as name]:
                return {key: value for key, value in fields.items() if key != name}
            case "toggle_dcline", [dict() as fields, "off"]:
                return {key: value for key, value in fields.items() if not key.startswith("dcline")}
            case name, [dict() as fields, "on" | "off"] if name.startswith("toggle_"):
                return fields
        return _matrix(FUNCTIONS[function.text](*(1.0 * self._numbers(each) for each in arguments)), function.line)

    def _cells(self, owner: Node, subscripts: list[Node]) -> Value:
        matrix = self._value(owner)
        if not isinstance(matrix, Matrix):
            raise matrix if isinstance(matrix, MatlabError) else TypeError(matrix)
        match self._places(matrix, subscripts):
            case [rows, columns]:
                return Matrix(matrix.values[np.ix_(rows, columns)], [matrix.rows[i] for i in rows])
            case places:
                cells = matrix.values.ravel("F")[places[0]]
                return _matrix(cells.reshape(self._shape_taken(matrix, subscripts[0]), order="F"), owner.line)

    def _shape_taken(self, matrix: Matrix, subscript: Node) -> tuple[int, ...]:
        """With one subscript, a vector's cells lie as the vector does, and any others as the subscript does."""
        if subscript.kind == "all":
            return -1, 1
        given, shape = self._subscript(subscript, matrix.values.size), matrix.values.shape
        if shape.count(1) == 1 and 1 in given.shape:
            return (1, -1) if shape[0] == 1 else (-1, 1)
        if given.dtype == bool:
            return (1, -1) if len(given) == 1 else (-1, 1)
        return tuple(given.shape)

    def _stacked(self, node: Node) -> Matrix:
        """The matrix between square brackets, whose cells can be matrices themselves."""
        blocks, lines = list[Any](), list[int]()
        for row in node.parts:
            cells = [self._tried(cell) for cell in row.parts]
            for cell, found in zip(row.parts, cells, strict=True):
                if not isinstance(found, Matrix):
                    unknown = cell.kind in ("name", "string") and cell.text not in self.variables
                    raise MatlabError(f"{cell.text[:40]!r} is not a number" if unknown else "", cell.line)
            if filled := [cell for cell in cells if isinstance(cell, Matrix) and cell.values.size]:
                block = filled[0].values if len(filled) == 1 else np.hstack([cell.values for cell in filled])
                if blocks and block.shape[1] != blocks[0].shape[1]:
                    cause = f"it has {block.shape[1]} cells, and the rows above {blocks[0].shape[1]}"
                    raise MatlabError(cause, row.line)
                blocks.append(block)
                lines += filled[0].rows
        return Matrix(np.vstack(blocks) if blocks else np.zeros((0, 0)), lines)

"""Statements, with the values that MATLAB's documented rules give them."""

import numpy as np
import pytest

from zygos.settings.files import FileOptions
from zygos.sources.research.matlab import CaseFile
from zygos.sources.text.document import Document
from zygos_models.errors import InputError


def x_of(tmp_path, statements):
    (tmp_path / "case.m").write_text(f"function mpc = case1\nmpc.x = [1 2; 3 4];\n{statements}\n")
    return CaseFile(Document.open(tmp_path / "case.m", FileOptions())).matrix("x")


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("mpc.x = [1 -2, 1 - 2, 1-2, 3 +4, 2 (3), 2 * 3];", [[1, -2, -1, -1, 3, 4, 2, 3, 6]]),
        ("mpc.x = [-2^2, 2^3^2, 2^-1, 1./4, 1.5D2, .5e1, -Inf, 1/0];", [[-4, 64, 0.5, 0.25, 150, 5, -np.inf, np.inf]]),
        ("mpc.x = [1 ... it's [continued\n 2 % a ] comment; 'too\n 3, 4,\n];", [[1, 2], [3, 4]]),
        ("mpc.x = mpc.x * mpc.x;", [[7, 10], [15, 22]]),
        ("mpc.x = mpc.x' .* mpc.x;", [[1, 6], [6, 16]]),
        ("mpc.x(end + 1, :) = [5 6];", [[1, 2], [3, 4], [5, 6]]),
        ("mpc.x = [mpc.x; 5 6]; mpc.x(2, :) = [];", [[1, 2], [5, 6]]),
        ("mpc.x = [mpc.x zeros(size(mpc.x, 1), 1)]; mpc.x(:, 1) = [];", [[2, 0], [4, 0]]),
        ("mpc.x(1, 4) = 9;", [[1, 2, 0, 9], [3, 4, 0, 0]]),
        ("mpc.x(:, 1) = [7 8];", [[7, 2], [8, 4]]),
        ("mpc.x(3) = 0;", [[1, 0], [3, 4]]),
        ("mpc.x(mpc.x > 2) = 0;", [[1, 2], [0, 0]]),
        ("mpc.x(mpc.x(:, 1) == 3 & ~isinf(mpc.x(:, 2)), 2) = 0;", [[1, 2], [3, 0]]),
        ("k = find(mpc.x(:, 1) > 9); mpc.x(k, 1) = mpc.x(k, 2);", [[1, 2], [3, 4]]),
        ("mpc.x = [1:3; 6:-2:1];", [[1, 2, 3], [6, 4, 2]]),
        ("a = mpc.x; a(1, 1) = 0;", [[1, 2], [3, 4]]),
        ("a = 2, b = a + 1, mpc.x = max(mpc.x, b) / sum([a b]);", [[0.6, 0.6], [0.6, 0.8]]),
        ("on = 0;\nif on\n mpc.x = 1;\nelseif ~on && true, mpc.x = 2;\nelse\n mpc.x = 3;\nend", [[2]]),
        ("for i = 1:size(mpc.x, 1)\n mpc.x(i, :) = i * mpc.x(i, :);\nend", [[1, 2], [6, 8]]),
        ("return\nmpc.x = 0;", [[1, 2], [3, 4]]),
        ("end\nfunction y = other\nmpc.x = 0;", [[1, 2], [3, 4]]),
        ("%{\n%{\n%}\nmpc.x = 0;\n%}", [[1, 2], [3, 4]]),
        ("[~, ~, ~, ~, first] = idx_bus; mpc.x = mpc.x(:, first);", [[1], [3]]),
        (
            "[a, b, c, d, e, f, g, h, i, j, k, PF] = idx_brch; c = idx_dcline; mpc.x = [PF ANGMIN c.PMIN];",
            [[14, 12, 10]],
        ),
        (
            "mpc.names = {'a; }%' 1; 'it''s', [2]}; mpc.a.b.c = sparse(1); mpc.note = 'x'; mpc.x(1) = 0;",
            [[0, 2], [3, 4]],
        ),
        ("mpc.s = cellfun(@num2str, num2cell(mpc.x), 'UniformOutput', 0); f = @(a, b) a + b;", [[1, 2], [3, 4]]),
        ("k = 0; while k < 9\n k = k + 1; if k == 2, break, end\n mpc.x = mpc.x * 2;\nend", [[2, 4], [6, 8]]),
        ("for (k = [2 3])\n mpc.x = mpc.x * k;\nend", [[6, 12], [18, 24]]),
        ("s = 'b'; switch s\n case 'a'\n mpc.x = 1;\n case 'b'\n mpc.x = 2;\n otherwise\n mpc.x = 3;\nend", [[2]]),
        ("switch 7\n case 1, mpc.x = 1;\n otherwise, mpc.x = 3;\nend", [[3]]),
        ("if nargin < 1, factor = 3; end\nmpc.x = factor;", [[3]]),
        ("mpc.x = mpc.x([2 3]) + mpc.x([1 end]);", [[4, 6]]),
        ("v = [5; 6; 7]; mpc.x = [v([1 3]) mpc.x([1; 2]) v([3 2; 1 1])];", [[5, 1, 7, 6], [7, 3, 5, 5]]),
        ("[~, k] = ismember([30 9 10], [10; 30; 30]); [m, i] = max([4 8 6]); mpc.x = [k m i];", [[2, 0, 1, 8, 2]]),
        ("[~, order] = sort([9; 7]); [n] = size(order); mpc.x = [mpc.x(order, :); n];", [[3, 4], [1, 2], [2, 1]]),
        ("mpc.x = [reshape(1:4, [], 2) Inf(2, 1) cumsum([2; 3])];", [[1, 3, np.inf, 2], [2, 4, np.inf, 5]]),
        ("mpc.x = [setdiff(1:3, 2) unique([4 4]) rem(-7, 3) linspace(0, 1, 3)];", [[1, 3, 4, -1, 0, 0.5, 1]]),
        ("s.y = 5; mpc = s; mpc.x = mpc.y;", [[5]]),
    ],
)
def test_a_statement_has_matlab_s_value(tmp_path, statements, expected):
    assert x_of(tmp_path, statements).values.tolist() == expected


def test_rows_keep_their_lines(tmp_path):
    assert x_of(tmp_path, "mpc.x = [mpc.x\n5 6];\nmpc.x(1, :) = [];\nmpc.x(3, 1) = 7;").rows == [2, 4, 6]


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("factor = unknown(3);\nmpc.x = mpc.x * factor;", "row 3.*cannot follow 'factor = unknown"),
        ("mpc = loadcase('case30');\nmpc.x(1) = 2;", "row 3.*cannot follow"),
        ("mpc.x(0, 1) = 2;", "row 3.*cannot follow"),
        ("mpc.x(1.5, 1) = 2;", "row 3.*cannot follow"),
        ("mpc.x = mpc.x / mpc.x;", "row 3.*cannot follow"),
        ("mpc.x(:, :) = [1 2];", "row 3.*cannot follow"),
        ("mpc.x = zeros(1e9);", "row 3.*cannot follow"),
        ("while 1\nend", "row 3.*its loops run too long"),
        ("mpc(1).x = 5;", "row 3.*cannot follow"),
        ("switch 2\n case {1, 2}\n mpc.x = 0;\nend", "row 4.*cannot follow"),
        ("if 1\nmpc.x = 2;", "cannot follow"),
        ("mpc.x = [1 2\n3];", "row 4.*it has 1 cells, and the rows above 2"),
    ],
)
def test_what_cannot_be_followed_is_refused_at_its_line(tmp_path, monkeypatch, statements, cause):
    monkeypatch.setattr("zygos.sources.research.matlab._MOST_STATEMENTS", 100)
    with pytest.raises(InputError, match=cause):
        x_of(tmp_path, statements)

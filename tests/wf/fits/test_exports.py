"""Each export, evaluated as its user would."""

import ast
import math
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from matplotlib.mathtext import MathTextParser

import wf
from tests.wf.fits.test_fits import EDGE_ROWS, TOOR_ROWS, WIDE_ROWS
from wf.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

A = 0.0132
X, STRESS = [-0.001, 0.002, 0.002, 0.006, 0.02], [400.0, 350.0, 90.0, -20.0, 60.0]
FITS = {
    "wide": (WIDE_ROWS, "auto"),
    "short": (WIDE_ROWS, "minimax"),
    "edge": (EDGE_ROWS, "auto"),
    "soaring": (EDGE_ROWS, "minimax"),
    "toor": (TOOR_ROWS, "toor"),
}


class Case:
    """A fit, ratios inside its range, and Y0 and K there by `wf` itself."""

    def __init__(self, fit, a_c):
        self.fit, self.name = fit, "axial_inside" + "_long" * (not a_c) + "_nu_0_3"
        self.ratios = {"a_c": a_c} if a_c else {}
        self.ratios |= {"a_t": 0.33, "ri_t": 4.0}
        self.Y0 = fit.reference(wf.Geometry(**{"a_c": 0} | self.ratios)).deepest.G[0]
        flaw = wf.Flaw(ri=160, t=40, a=1000 * A, c=1000 * A / a_c if a_c else math.inf)
        profile = wf.Profile([0, 2, 2, 6, 20], [400 - 50 / 3, *STRESS[1:]])
        result = wf.sif(flaw, profile, fit)
        self.K = [result.K_deepest] + [result.K_surface] * bool(a_c)

    def arguments(self, number=repr, **changes):
        return ", ".join(map(number, (self.ratios | changes).values()))


@pytest.fixture(params=[*FITS, "proven"])
def case(request, write_table, data):
    if request.param == "proven":
        return Case(wf.open_source(data / "fit-format-2.json"), 0.37)
    rows, form = FITS[request.param]
    return Case(wf.fit(write_table(rows), form=form), 1.3 if rows is WIDE_ROWS else 0)


def test_a_saved_fit_is_the_same_source_and_is_exported_as_it_is(case, tmp_path):
    wf.save_fit(case.fit, tmp_path / "fit.json")
    saved = wf.open_source(tmp_path / "fit.json")
    assert Case(saved, case.ratios.get("a_c", 0)).K == case.K
    with pytest.raises(wf.InputError, match=r"a/t = 0.9 is outside"):
        saved.reference(wf.Geometry(**{"a_c": 0} | case.ratios | {"a_t": 0.9}))
    printed = CliRunner().invoke(main, ["fit", str(tmp_path / "fit.json"), "--print", "c"])
    assert printed.stdout == wf.export_fit(case.fit, "c")


def test_python(case):
    namespace = {}
    exec(wf.export_fit(case.fit, "python"), namespace)
    factors, K = namespace[case.name], namespace[f"K_{case.name}"]
    assert factors(**case.ratios)["Y0"] == pytest.approx(case.Y0, rel=1e-12)
    assert list(K(**case.ratios, a=A, x=X, stress=STRESS).values()) == pytest.approx(case.K)
    assert "largest error" in factors.__doc__
    with pytest.raises(ValueError, match="outside"):
        factors(**case.ratios | {"a_t": 0.9})
    for x in (X[::-1], [0.001, *X[1:]], [*X[:-1], 0.01], X[:-1]):
        with pytest.raises(ValueError, match="rising"):
            K(**case.ratios, a=A, x=x, stress=STRESS)


def printed(fit, folder, compiler, suffix, main, flags):
    """The numbers on each line that the export prints with this main program."""
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    wf.save_fit(fit, source := folder / f"fit{suffix}")
    source.write_text(source.read_text() + main)
    command = [compiler, source, "-o", folder / "fit", "-Wall", "-Werror", *flags]
    subprocess.run(command, check=True, cwd=folder)
    output = subprocess.run([folder / "fit"], check=True, capture_output=True, text=True).stdout
    return [[float(v) for v in line.split()] for line in output.splitlines()]


def compiled(case, *arguments):
    good, outside, short = printed(case.fit, *arguments)
    assert good == pytest.approx([0, *case.K])
    assert (outside[0], short[0]) == (1, 2) and np.isnan(outside[1:] + short[1:]).all()


def test_c(case, tmp_path):
    calls = "".join(
        f'printf("%d", K_{case.name}({ratios}, {a}, 5, x, stress, K));'
        f'for (int i = 0; i < {len(case.K)}; i++) {{ printf(" %.12g", K[i]); }} puts("");\n'
        for ratios, a in (
            (case.arguments(), A),
            (case.arguments(a_t=0.9), A),
            (case.arguments(), 1),
        )
    )
    x, stress = (", ".join(map(str, values)) for values in (X, STRESS))
    arrays = f"double K[2], x[] = {{{x}}}, stress[] = {{{stress}}};"
    main = f"#include <stdio.h>\nint main(void) {{ {arrays}"
    compiled(case, tmp_path, "cc", ".c", f"{main}\n{calls}}}\n", ["-std=c99", "-pedantic", "-lm"])


def test_fortran(case, tmp_path):
    def double(value):
        return f"{value}d0"

    arrays = ", ".join(f"[{', '.join(map(double, values))}]" for values in (X, STRESS))
    calls = "".join(
        f"call K_{case.name}({case.arguments(double, **changes)}, {a}d0, &\n{arrays}, K, status)\n"
        "print *, status, K\n"
        for changes, a in (({}, A), ({"a_t": 0.9}, A), ({}, 1))
    )
    head = f"program main\nuse femref_fit\ndouble precision K({len(case.K)})\ninteger status\n"
    compiled(case, tmp_path, "gfortran", ".f90", f"{head}{calls}end program\n", ["-std=f2003"])


class Sheet:
    """Formulas as Python: the two agree on precedence but for -x^y, which must not occur."""

    def __init__(self, rows):
        self.cells = {
            f"{letter}{n}": cell
            for n, row in enumerate(rows, 1)
            for letter, cell in zip("ABCDEFGHIJ", row, strict=False)
        }
        self.row = {row[0]: n for n, row in enumerate(rows, 1) if row}
        self.known = {}

    def set(self, address, value):
        self.cells[address], self.known = value, {}

    def value(self, address):
        if address not in self.known:
            cell = self.cells.get(address) or (0.0 if self.cells.get(address) == 0 else None)
            is_formula = isinstance(cell, str) and cell.startswith("=")
            self.known[address] = self.calculate(cell) if is_formula else cell and float(cell)
        return self.known[address]

    def span(self, left, top, right, bottom):
        letters = [chr(k) for k in range(ord(left), ord(right) + 1)]
        values = (self.value(f"{c}{r}") for c in letters for r in range(top, bottom + 1))
        return [value for value in values if value is not None]

    def calculate(self, formula):
        assert not re.search(r"[=(,*^]-[\w.]+\^", formula)
        code = re.sub(r"([A-J])(\d+):([A-J])(\d+)", r"*span('\1',\2,'\3',\4)", formula[1:])
        code = re.sub(r"\b[A-J]\d+\b", r"(value('\g<0>') or 0)", code).replace("^", "**")
        code = re.sub(r"(?<![<>])=", "==", code)
        # Only the branch that is taken may be evaluated.
        if found := re.fullmatch(r"IF\((.*)\)", code):
            test, yes, no = map(ast.unparse, ast.parse(f"({found[1]})", mode="eval").body.elts)
            code = yes if self.evaluate(test) else no
        return self.evaluate(code)

    def evaluate(self, code):
        names = {"EXP": math.exp, "SQRT": math.sqrt, "LN": math.log, "NA": lambda: math.nan}
        names |= {"AND": lambda *v: all(v), "OR": lambda *v: any(v), "SUM": lambda *v: sum(v)}
        names |= {"SIN": math.sin, "COS": math.cos, "ACOS": math.acos}
        names |= dict.fromkeys(["COUNT", "COUNTA"], lambda *v: len(v)) | {"MIN": min, "MAX": max}
        return eval(code, {"__builtins__": names, "value": self.value, "span": self.span})


@pytest.mark.parametrize("suffix", [".xlsx", ".tsv"])
def test_spreadsheet(case, tmp_path, suffix):
    wf.save_fit(case.fit, path := tmp_path / f"fit{suffix}")
    if suffix == ".xlsx":
        sheet = Sheet(list(openpyxl.load_workbook(path).active.values))
    else:
        sheet = Sheet([line.split("\t") for line in path.read_text().splitlines()])
    labels, row = {"a_c": "a/c", "a_t": "a/t", "ri_t": "Ri/t", "a": "a"}, sheet.row
    for axis, value in (case.ratios | {"a": A}).items():
        sheet.set(f"B{row[labels[axis]]}", value)
    for n, (x, stress) in enumerate(zip(X, STRESS, strict=True), row["x"] + 1):
        sheet.set(f"A{n}", x)
        sheet.set(f"B{n}", stress)
    Y0, K = f"B{row['Y0']}", [f"B{n}" for name, n in row.items() if str(name).startswith("K_")]
    assert sheet.value(Y0) == pytest.approx(case.Y0, rel=1e-9)
    assert "largest error" in sheet.cells[f"C{row['Y0']}"]
    assert [sheet.value(cell) for cell in K] == pytest.approx(case.K)
    for address, wrong in ((f"A{n - 1}", 0.001), (f"B{n - 1}", None), (f"B{row['a/t']}", 0.9)):
        right = sheet.cells[address]
        sheet.set(address, wrong)
        assert math.isnan(sheet.value(K[0]))
        sheet.set(address, right)


def test_latex_parses_and_has_the_range(case):
    latex = wf.export_fit(case.fit, "latex")
    bodies = re.findall(r"begin\{align\*\}(.*?)\\end", latex, re.S)
    for body in (bodies[0], bodies[1], bodies[-1]):
        line = re.sub(r"\\\\|&|\n|\{\}", " ", body)
        assert MathTextParser("path").parse(f"${line}$").width > 0 and "*" not in body
    assert " to 0.8" in latex and "largest error" in latex and r"\mathit{W}_{3A} =" in latex
    assert r"G_n = \frac{K}" in latex and re.findall("^%.*", latex, re.M) == ["% Needs amsmath."]


def test_the_printed_formulas_have_enough_digits(case):
    values = vars(math) | case.ratios
    text = re.sub(r"\n +(?=[+-])", " ", wf.export_fit(case.fit, "text"))
    for name, printed in re.findall(r"^(\w+) = (.*)", text.split("rows\n", 1)[1], re.M):
        code = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", printed).replace("^", "**")
        for label, axis in {"a/c": "a_c", "a/t": "a_t", "Ri/t": "ri_t"}.items():
            code = code.replace(label, axis)
        values[name] = eval(code, values)
    namespace = {}
    exec(wf.export_fit(case.fit, "python"), namespace)
    assert values["Y0"] == pytest.approx(case.Y0, abs=2e-5)
    assert values["W3A"] == pytest.approx(namespace[case.name](**case.ratios)["W3A"], abs=1e-3)

"""Model files and `femref.Model`: what is read, and what is refused before any solve."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import femref
from wf.cracks.arc import FrontArc

DATA = Path(__file__).parent / "data"
SAMPLE = DATA / "model-format-1.toml"
CRACK = {"centre": [0, 0, 0], "depth": [1, 0, 0], "along": [0, 0, 1], "a": 3, "c": 4}


@pytest.fixture
def edited(tmp_path):
    def read(*pairs, encoding="utf-8"):
        text = SAMPLE.read_text()
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        for name in ("block.brep", "UPPER.BREP"):
            (tmp_path / name).write_bytes((DATA / "block.brep").read_bytes())
        (tmp_path / "model.toml").write_text(text, encoding=encoding)
        return femref.read_model(tmp_path / "model.toml")

    return read


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "upgrade femref"),
        ("format = 1", "nu = 0.3", r"put it under the line \[body\]"),
        ("[[crack]]", "[[crak]]", "did you mean crack"),
        ("c = 4", "", "crack 1 lacks c"),
        ("a = 3", "a = -3", "a = -3 must be above 0"),
        ("a = 3", "a = nan", "not a finite number"),
        ("a = 3", "a = 0.003", "a/c = 0.00075 must be from"),
        ("a = 3", 'a = "3 MPa"', "not a unit of length"),
        ("[0, 0, 1]", "[0.02, 0, 1]", "88.85 degrees apart"),
        ("[0, 0, 1]", "[0, 0, 0]", "no direction"),
        ("[0, 0, 0]", "[0, 0]", "not three numbers"),
        ("nu = 0.3", "nu = 0.49", "above the limit"),
        ('"mm"', '"MPa"', "not a unit of length"),
        ("block.brep", "block.stl", "export the solid as STEP"),
        ("block.brep", "absent.step", "cannot read"),
        ("pressure = 100", "force = [0, 1, 0]", "a force cannot act on the crack's faces"),
        ("pressure = 100", "", "load 2 has no load"),
        ('["crack"]', "[]", "not a list of faces"),
        ('"fluid"', '"a=b"', "cannot name a load"),
        ("[5, 25, 0]]", '"crack"]', "cannot be constrained"),
    ],
)
def test_a_mistake_is_refused_by_name(edited, old, new, message):
    with pytest.raises(femref.InputError, match=message):
        edited(old, new)


def test_other_spellings_give_the_same_model(edited):
    other = edited(
        "centre", "Center", "block.brep", "UPPER.BREP", "[[symmetry]]", "[Symmetry]",
        "[1, 0, 0]", "[7, 0, 0]", "[0, 0, 1]", "[0.004, 0, 1]", "a = 3", 'a = "0.3 cm"',
        '["crack"]', '"Crack"', "[[5, 50, 20]]", "[5, 50, 20]", "= 100", '= "1000 bar"',
        encoding="utf-16",
    )  # fmt: skip
    assert other.digest() == femref.read_model(SAMPLE).digest()


def test_the_unit_scales_lengths_and_no_loads(edited):
    part = edited('"mm"', '"in"').cracked_part()
    assert (part.cracks[0].a, part.solid.scale) == pytest.approx((76.2, 25.4))
    assert part.loads[0].faces[0].point == pytest.approx(np.multiply([5, 50, 20], 25.4))
    assert (part.loads[0].force, part.loads[1].pressure) == ((0, 40_000, 0), 100)


def test_a_crack_s_digest_holds_everything_but_its_own_size(edited):
    model = edited()
    assert model.with_sizes(1, 2).digest(0) == model.digest(0)
    assert model.with_sizes(1, 2).digest() != model.digest()
    for change in [("[0, 0, 0]", "[0.1, 0, 0]"), ("40 kN", "41 kN"), (", [5, 25, 0]", "")]:
        assert edited(*change).digest(0) != model.digest(0)
    pair = replace(model, cracks=[CRACK, CRACK | {"centre": [0, 0, 20]}])
    assert pair.with_sizes(1, 2).digest(1) != pair.digest(1)


def test_a_function_builds_the_solid_and_need_not_be_importable():
    def without_gmsh(t, width=40):
        import gmsh

        gmsh.model.occ.addBox(0, 0, 0, t, 50, width)

    functions = (without_gmsh, lambda g, t: g.model.occ.addBox(0, 0, 0, t, 50, 40))
    first, second = (femref.Model(body=f, parameters={"t": 10}, cracks=[CRACK]) for f in functions)
    assert first.digest() == pickle.loads(pickle.dumps(second)).digest()
    assert replace(first, parameters={"t": 11}).digest() != first.digest()
    for changes, message in [
        ({"parameters": {"t": 1, "wide": 2}}, "its parameters are t, width"),
        ({"parameters": {"t": 0}}, "Gmsh cannot build without_gmsh"),
        ({"body": lambda t: None}, "builds no solid"),
    ]:
        with pytest.raises(femref.InputError, match=message):
            replace(first, **changes)


def test_a_function_leaves_the_caller_s_gmsh_as_it_was():
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addSphere(0, 0, 0, 1)
        before = gmsh.model.list()
        model = femref.Model(body=lambda: gmsh.model.occ.addBox(0, 0, 0, 10, 50, 40), cracks=CRACK)
        assert (gmsh.model.list(), gmsh.model.getCurrent()) == (before, "mine")
        assert len(gmsh.model.occ.getEntities(3)) == 1
    finally:
        gmsh.finalize()
    assert model.digest() == replace(model, body=model.body).digest()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--a-t 0.5", "--a-t does not apply to a model file"),
        ("--crack axial", "--crack does not apply"),
        ("--mesher swept", "mesher = swept does not apply"),
        ("--save model.toml", "would replace the input"),
        ("--save block.brep", "would replace the input"),
        ("--report absent/report.html", "absent"),
    ],
)
def test_options_are_checked_before_meshing(
    edited, femref_command, tmp_path, monkeypatch, options, message
):
    edited()
    monkeypatch.chdir(tmp_path)
    result = femref_command(f"solve model.toml {options}")
    assert result.exit_code == 2 and message in result.stderr and "meshing" not in result.stderr


def test_the_middle_of_a_front_is_listed_once():
    angles = (
        FrontArc(-9.594, 9.594 + 1e-12).points["middle"],
        FrontArc(170, 190 + 1e-12).points["middle"],
    )
    assert angles == (0, 180)

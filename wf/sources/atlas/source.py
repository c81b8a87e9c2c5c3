"""The atlas as a source of reference values. Its files are in docs/reference/file-formats.md."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.sources.advice import Purpose, refuse_missing, solving_advice
from wf.sources.atlas.archive import damaged, open_archive, read_about
from wf.sources.atlas.correction import FOLDER, CorrectedFamily, CorrectionFile, LengthCorrection
from wf.sources.atlas.family import AtlasFamily, FamilyFile
from wf.sources.atlas.longer import FamilyOfAnyLength
from wf.sources.atlas.names import bodies_named, family_name, length_correction_name
from wf.sources.atlas.tensor import sheets
from wf.sources.base import Source
from wf.sources.ranges import Ratios
from wf.sources.values import ReferenceSolution

SHIPPED = Path(__file__).with_name("families")
_NAME = "the atlas"


@dataclass(frozen=True, eq=False)
class Atlas(Source):
    """A source whose solutions are the atlas's families, for components of infinite length.

    Selecting another Poisson's ratio `nu` keeps only the families that have it as an axis. For a
    type of crack that is missing, the error message says how to solve it.
    """

    nu: float = Geometry.nu
    corrections: tuple[CorrectionFile, ...] = ()
    """They make the families serve a plate's width and cladding, at the default `nu` alone."""

    def select(
        self, *, nu: float | None = None, length: float | None = None, part: str | None = None
    ) -> Self:
        if part is not None:
            raise InputError(f"{self.name} has no user's part; give --table the part's own cases")
        if length not in (None, math.inf):
            raise InputError(
                f"{self.name} has nothing for length = {length:g}; "
                "leave it out for an infinite body"
            )
        if nu is None or math.isclose(nu, self.nu):
            return self
        kept = [s.with_nu(nu) for s in self.solutions if isinstance(s, AtlasFamily) and s.takes(nu)]
        if not kept:
            raise InputError(
                f"{self.name} has nothing for nu = {nu:g}; leave it out for {Geometry.nu:g}"
            )
        return replace(self, solutions=tuple(kept), nu=nu, corrections=())

    def with_corrections(self, files: Iterable[CorrectionFile]) -> Self:
        """Return the same families with these corrections alone. No file is read."""
        by_name = {file.path.stem: file for file in files}

        def corrected(family: ReferenceSolution) -> ReferenceSolution:
            if not isinstance(family, FamilyOfAnyLength):
                return family
            file = by_name.get(length_correction_name(family.body))
            of_plate = by_name.get(length_correction_name(CrackType("plate")))
            correction = LengthCorrection(file, family.places, of_plate) if file else None
            return replace(family, correction=correction)

        solutions = tuple(map(corrected, self.solutions))
        return replace(self, solutions=solutions, corrections=tuple(by_name.values()))

    def _serving(self, body: CrackType) -> list[ReferenceSolution]:
        if not body.parameters:
            return super()._serving(body)
        given = dict(body.parameters).keys()
        if "clad" in given and "clad_modulus" not in given:  # It is of the base metal's modulus.
            others = tuple(own for own in body.parameters if own[0] != "clad")
            return self._serving(replace(body, parameters=others))
        return [
            CorrectedFamily(replace(family.body, parameters=body.parameters), family, file)
            for family in super()._serving(replace(body, parameters=()))
            for file in self.corrections
            if isinstance(family, AtlasFamily)
            and given == set(file.about["parameters"])
            and family_name(family.body) in file.about["families"]
        ]

    def _solution(self, body: CrackType, ratios: Ratios) -> ReferenceSolution:
        if found := self._serving(body):
            return found[0]
        wanted = body if self.nu == Geometry.nu else replace(body, nu=self.nu)

        def refusal(purpose: Purpose, *numbers: float) -> str:
            crack = dict(zip(ratios, numbers, strict=True))
            advice = solving_advice(wanted, crack, purpose=purpose)
            return f"{self.name} has no crack of the type [{wanted}]; {advice}"

        refuse_missing(True, refusal, *ratios.values())
        raise AssertionError("the refusal always raises")


@cache
def open_atlas() -> Atlas:
    """Open the shipped atlas: finite-element G and weight functions for pipes, spheres, plates."""
    return read_atlas(SHIPPED)


def holds_atlas(folder: Path) -> bool:
    """Say whether a folder has a family's file in it."""
    return folder.is_dir() and bool(_in_folder(folder))


def read_atlas(path: Path) -> Atlas:
    """Open a folder of families, the file of one family, or a file of format 1 or 2."""
    if path.is_dir():
        corrections = map(CorrectionFile, sorted((path / FOLDER).glob("*.npz")))
        return Atlas(_NAME, tuple(_in_folder(path))).with_corrections(corrections)
    about = read_about(path)
    if "correction" in about:
        raise InputError(
            f"{path} holds only a correction to the atlas's families; give the folder that has "
            f"those, with this file in its folder {FOLDER}"
        )
    if about["format"] <= sheets.FORMAT:
        return Atlas(_NAME, tuple(sheets.sheets(open_archive(path), about["format"])))
    if not (families := _families(path, str(about.get("family")))):
        raise damaged(path, ValueError("it names no family"))
    return Atlas(_NAME, tuple(families))


def _in_folder(folder: Path) -> list[AtlasFamily]:
    """List a folder's families by their files' names, without reading the files.

    A family of ellipses extends to a/c = 0 if the folder has the family of its long crack too.
    """
    found = {f.body: f for path in sorted(folder.glob("*.npz")) for f in _families(path, path.stem)}
    for body, family in found.items():
        if "a_c" in body.axes and (long := found.get(replace(body, is_long=True))):
            found[body] = FamilyOfAnyLength(body, family.file, long)
    return list(found.values())


def _families(path: Path, name: str) -> list[AtlasFamily]:
    file = FamilyFile(path, name)
    return [AtlasFamily(replace(body, nu=Geometry.nu), file) for body in bodies_named(name)]

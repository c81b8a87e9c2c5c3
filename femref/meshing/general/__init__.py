"""The general mesher: Gmsh cuts the cracks into the real solid, and fills it with tetrahedra.

In the order of the work:

    part.py, cracks.py       what is to be meshed; walls.py describes each built-in crack so
    body.py, faces.py        the solid, and the faces that the user's points choose
    cad.py, ends.py          the cracks, cut into it, and the ends of their fronts
    seams.py                 remedies for a crack on the seam of a closed face
    sizes.py, generate.py    the sizes of the elements, and Gmsh's quadratic tetrahedra
    curving.py               bending their inner edges; untangling.py unfolds what is left
    filling.py               those steps, tried again where one fails
    quarter_points.py        the elements round the fronts, and the nodes of the final degree
    tagged.py, conditions.py the named faces and the boundary conditions
    fronts.py, build.py      the virtual crack extensions, and the `CrackModel`

`outline.py` gives a part's section in its crack's plane, in which `free_crack.py` cuts any fronts.
`section.py` meshes the plane section of an infinitely long crack.
"""

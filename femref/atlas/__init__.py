"""Building the atlas: a surrogate of the finite-element solver, which `wf` evaluates.

A family is one type of crack over a range of its ratios, and its nodes are the geometries that are
solved. The package `wf.sources.atlas` defines the other terms, such as main point and G0 to G4.

The files, in the order of the method (docs/theory/atlas-regression.md has the equations):

    families.py          the range of each family, and the map of that range onto a cube
    recipes.py           the grid file, which says how many nodes each family gets and how finely
    sampling.py          the initial nodes, the candidates for more, and the validation geometries
    samples.py           the values that are taken from each solve, and their normalisation
    gaussian_process.py  regression of those values by a Chebyshev series on the cube
    modes.py             compression of the many values into a few modes, each with a series
    fitting.py           a whole family's series, leave-one-out errors and error estimates
    checking.py          validation against direct solves, and the acceptance criteria
    calibration.py       scaling of the error estimates to the errors that validation shows
    family.py            those steps as a design for the loop in femref/study/adaptive.py
    building.py          `build_atlas`, which runs that loop and writes each family's file

`corrections.py` has the ranges and the nodes of the corrections for a plate's width and for
cladding. `changes.py` takes their values from the solves, and `correcting.py` fits and validates
them.

`node_list.py` lets an interrupted build resume. `tensor_grid.py` reads a grid file of format 1, and
`single_file.py` writes its fits in the atlas's format 2.
"""

"""The atlas: Chebyshev series fitted to finite-element solutions, for a crack in any pipe.

Each type of crack is a family, with one file in `families/`. `femref.atlas` builds those files, and
docs/theory/atlas-series.md gives the equations. Read the modules in this order:

    source    finds the family of a crack
    domain    checks the crack's ratios against the range, and maps them onto a cube
    places    says where on the front the values are stored, and interpolates between those places
    family    sums the series (with `series`) to G, the moments, the T-stress and their errors
    deep      smooths a deep crack's V11 along its front, and widens its error estimate
    longer    interpolates between the longest solved ellipse and the infinitely long crack
    correction  corrects a family for a plate's width or for cladding, within a `correction_range`
    interface   says where on the front the correction for cladding is stored

`archive` and `names` open and name the files, and `tensor` reads the formats 1 and 2.

The terms that these modules share:

    G0 to G4      the influence coefficients: K / sqrt(pi a / Q) under the pressures (x/a)^n, for
                  a surface crack. A buried and a through crack have their like (`wf.cracks.shapes`)
    ratios        a crack's dimensionless sizes by name, such as a_c for a/c and ri_t for Ri/t
    body          a type of crack: its component, direction, side and shape, without any sizes
    long crack    one of infinite length, a/c = 0, which includes the 360-degree crack
    named points  those at which K is reported, such as the deepest and the surface point
    main point    the first named point, by whose G0 all the stored values are scaled
    solve         one finite-element solution
"""

"""The growth of a crack whose front is free; see docs/theory/free-front.md.

Read the files in this order:

    section    the boundary of the body in the crack's plane
    front      a front as a cubic spline, and the points that follow it
    body       what a cracked body tells the rest, and K on its fronts by finite elements
    swept      K on a symmetric, convex surface front by the faster, swept mesher
    walls      plates, pipes and spheres as such bodies
    solids     bars, holes, welds and nozzles as such bodies, whose sections come from Gmsh
    own_part   a user's own part as one
    start      the body and the fronts from which a life starts
    measured   the fronts of a life that starts from measured points
    cracks     the separate cracks that some fronts bound
    stepping   one step of growth, for the price of one solve
    events     ligaments, and the new fronts when one gives way
    running    the steps and the events of a life, up to its stop

Lengths are over the wall thickness t. A point of the crack's plane has two straight coordinates,
which are the depth x and the distance z only in a flat wall.
"""

"""The life of a crack under fatigue and stress corrosion; see docs/theory/growth-model.md.

Read the files in this order:

    growing             `wf.grow` checks its arguments and starts a `batch` of cracks
    recharacterisation  takes them from buried to surface to through, one growth stage for each
    shape_models        which sizes of each shape grow, and by the K of which points
    driving_force       K, and the growth in one block of cycles, at the points of the front
    block_check         fracture and collapse by a criterion, in the worst load state
    nearly_round        the reference stress of a crack whose ends are about to meet
    equations           the differential equations of a stage, in the arc length of the path
    stepping            their adaptive integration, by the formulas of `dormand_prince`
    stage               finds where each path first meets one of the `limits`
    front_checks        tests an arrest, and the assumed shape, against K on the whole front
    history             collects the stages into the `result`, with its error and its warnings

The terms that these files share:

    block         the cycles and steady loads that repeat; a crack's age is a number of blocks
    load state    one instant of the block at which K may be largest
    named points  the points of the front whose K drives the growth, such as the deepest point
    stage         the part of a life in which the crack stays buried, surface, through or a ring
    ring          the 360-degree crack that a crack becomes when its ends meet
    rows          indices of the user's lives, in the flattened arrays of the input
    cracks        indices into a batch, which starts with two cracks for each life (see `batch`)
    excess        a quantity over its limit, less 1, so that it is 0 at a stop
"""

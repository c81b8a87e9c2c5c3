import numpy as np

from wf.fe.solution import Estimate


def estimate(a, b, main, check):
    return Estimate(a, np.nan_to_num(0.2 * np.abs(a.at(a.angles) - b.at(a.angles))))

"""The quick form of a script: `--quick` runs the same code on the smallest input.

It shows that a script still works, and its figures mean little. tests/test_studies.py runs each.
"""

import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from wf.cracks.geometry import Geometry

SMALL_CRACK = Geometry(ri_t=4, a_c=1, a_t=0.5)
"""It is quick to solve, and has independent values."""


def start(main: Callable[..., object], quick: Callable[[], object]) -> None:
    """Call `main` with the command line's words, or for `--quick` call `quick` in a scratch folder.

    The scripts write only under the working folder, so a quick form leaves nothing behind.
    """
    if sys.argv[1:] != ["--quick"]:
        main(*sys.argv[1:])
        return
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        quick()


def output(name: str) -> Path:
    """Return the path of a file to write under the working folder, and make its folder."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return Path(name)

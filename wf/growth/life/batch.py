"""A batch of cracks that have one shape and are integrated together."""

from dataclasses import dataclass

from wf.cracks.flaw import Flaw
from wf.cracks.rows import resized
from wf.numerics import Array, Mask, Rows


@dataclass(frozen=True, eq=False)
class CrackBatch:
    """Cracks of one shape, as 1-D arrays, with their ages.

    Each of the user's lives is grown twice: with the nominal K, and with every K raised by its
    error estimate. The difference between the two is the error that K causes in the life.
    """

    flaw: Flaw
    rows: Rows
    """The index of the user's life to which each crack belongs."""
    is_raised: Mask
    """Whether the crack is the copy that grows with K raised by its error."""
    blocks: Array
    """The age, as the number of blocks of cycles that have passed."""
    flipped: bool = False
    """Whether the depths now count from the opposite surface to that of the user's flaw."""
    event: str = ""
    """The `Event` that gave the cracks their shape, or "" if it is that of the user's flaw."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, which: Rows | Mask) -> "CrackBatch":
        """A batch of some of these cracks."""
        return self.with_sizes(which, resized(self.flaw, which))

    def with_sizes(self, which: Rows | Mask, flaw: Flaw) -> "CrackBatch":
        """A batch of some of these cracks, which have grown to be the `flaw`."""
        rows, is_raised, blocks = self.rows[which], self.is_raised[which], self.blocks[which]
        return CrackBatch(flaw, rows, is_raised, blocks, self.flipped, self.event)

    def nominal(self) -> "CrackBatch":
        """A batch of the cracks that grow with the nominal K."""
        return self.take(~self.is_raised)

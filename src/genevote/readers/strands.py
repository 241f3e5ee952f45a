"""Choose among STAR's three counts, by how the reads fall on the genes' two strands."""

import numpy as np

from genevote.core.arrays import Floats
from genevote.errors import GenevoteError
from genevote.readers.expression import Request

STRANDS = ("unstranded", "forward", "reverse")
# The share of reads on the forward strand, within the bounds that nf-core/rnaseq uses.
_SHARES = {"unstranded": (0.4, 0.6), "forward": (0.8, 1.0), "reverse": (0.0, 0.2)}


def choose_strand(
    forward: Floats, reverse: Floats, names: list[str], source: str, request: Request
) -> str:
    """The column that the user named, or else the one that suits every sample's reads."""
    counted = np.flatnonzero(forward + reverse > 0)
    if not counted.size:
        raise GenevoteError(f"No gene has a read in {source}. Check the annotation given to STAR.")
    shares = forward[counted] / (forward + reverse)[counted]
    least, most = shares.min(), shares.max()
    evident = next((k for k, (low, high) in _SHARES.items() if low <= least <= most <= high), None)
    seen = (
        f"the forward strand has from {least:.0%} ({names[counted[shares.argmin()]]}) "
        f"to {most:.0%} ({names[counted[shares.argmax()]]}) of the reads"
    )
    chosen = request.assay or evident
    if chosen is None:
        raise GenevoteError(
            f"Cannot tell how the libraries of {source} are stranded: {seen}. Set --assay to "
            "unstranded, which suits any library, or to forward or reverse."
        )
    if chosen == evident:
        request.remarks.notes.append(f"Read STAR's {chosen} counts in {source}: {seen}.")
    else:
        request.remarks.warnings.append(
            f"Read STAR's {chosen} counts in {source}, as asked, though {seen}."
        )
    return chosen

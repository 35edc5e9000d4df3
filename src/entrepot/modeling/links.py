"""Which regions a chain of links joins."""

import numpy as np

from entrepot._arrays import Array, Mask


def reachable(links: Mask) -> Mask:
    """Whether a chain of links leads from each row to each column."""
    reach: Array = links + np.eye(len(links))
    for _ in range(len(links).bit_length()):
        if reach.all():
            break
        reach = np.minimum(reach @ reach, 1.0)
    return reach > 0

"""The Leontief inverse within each node, as far as a preconditioner needs it."""

from entrepot._arrays import Array, single

DOUBLINGS = 3  # so chains of up to 8 inputs count


def total_needs(input_share: Array, at_home: Array) -> Array:
    """The inputs that a good needs, directly and through others that are bought at home.

    `at_home` is [node, sector], and the rest [node, using sector, supplying sector]. A truncated
    series is quicker than an inverse, and is finite for a sector that uses no labour.
    """
    needs = single(input_share).copy()
    chain = needs * single(at_home)[:, None]
    for doubling in range(DOUBLINGS):
        if doubling:
            chain = chain @ chain
        needs += chain @ needs
    return needs

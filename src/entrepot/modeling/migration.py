"""Workers' choice among labour markets on Fréchet draws, in changes."""

from entrepot._arrays import Array, ratio


def labor_supply(weights: Array, group_size: Array, attraction: Array) -> Array:
    """Workers in each market: Liu and Ma (29), summed over groups.

    `weights` [group, market] is the observed share times the change in migration costs to the
    power −κ, and `attraction` [market] is the change in the real wage to the power κ.
    """
    return attraction * (ratio(group_size, weights @ attraction) @ weights)

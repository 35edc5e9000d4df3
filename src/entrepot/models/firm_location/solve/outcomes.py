"""The variables that the model reports."""

from entrepot._arrays import Array
from entrepot.input_output.equations import State
from entrepot.input_output.solve.outcomes import common_blocks
from entrepot.modeling.outcomes import Block
from entrepot.models.firm_location.economy.base_year import Setup


def blocks(setup: Setup, state: State, firms: Array, base: State) -> list[Block]:
    """The common variables, and with free entry the mass of `firms`."""
    geo = setup.economy.geography
    found = common_blocks(geo, state, base)
    if setup.parameters.free_entry:
        mass = firms * (geo.by_region(state.sales) > 0)
        found.append(Block("firms", mass, geo.regions, geo.sectors))
    return found

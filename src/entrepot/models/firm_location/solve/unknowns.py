"""Where the unknowns that this model adds lie in the solver's vector."""

import numpy as np

from entrepot.input_output.economy.observed import Geography
from entrepot.input_output.solve.unknowns import Layout, Part
from entrepot.models.firm_location.equations import Unknowns


def make_layout(geo: Geography, free_entry: bool) -> Layout[Unknowns]:
    """Entry comes last, and only where it is free."""
    employment = Part("employment in", np.arange(geo.home.stop))
    entry = Part("entry into", geo.consumer_node[: None if free_entry else 0])
    return Layout(geo, Unknowns, employment, entry)

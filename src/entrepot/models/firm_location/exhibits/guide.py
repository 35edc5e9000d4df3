"""How this model's results are to be read."""

from dataclasses import replace

from entrepot.analysis.results import Results
from entrepot.input_output.guide import common_guide
from entrepot.modeling.exhibits.guide import Guide


def guide(results: Results) -> Guide:
    common = common_guide(results)
    setups = [solved.baseline.setup for solved in results.baselines.values()]
    unused = ["gamma", "delta"] * all(setup.parameters.free_entry for setup in setups)
    return replace(common, unused=unused + ["kappa"] * (not setups[0].economy.geography.provinces))

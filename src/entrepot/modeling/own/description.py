"""The codes and the outcomes that a user's model declares."""

from entrepot.modeling.description import Codes, Description
from entrepot.modeling.own.declaration import Model
from entrepot.modeling.own.economy import Economy


def describe(model: Model) -> Description:
    def codes(economy: Economy) -> Codes:
        sets = {axis: found for axis, found in economy.codes.items() if model._set(axis) == axis}
        regions, sectors = sets.pop("region", ()), sets.pop("sector", ())
        return Codes(regions, sectors, others={f"Codes of '{k}'": v for k, v in sets.items()})

    outcomes = {
        name: (f"By {' and '.join(outcome.axes)}" if outcome.axes else "One number")
        + ", in the numeraire" * outcome.nominal
        for name, outcome in model._outcomes.items()
    }
    return Description(codes, outcomes)

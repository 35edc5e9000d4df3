"""The codes and the outcomes of this model, for `entrepot describe`."""

from entrepot.input_output.description import OF_PROVINCES, OUTCOMES, codes
from entrepot.input_output.economy.observed import REGIMES
from entrepot.modeling.description import Description

DESCRIPTION = Description(
    codes,
    {
        **OUTCOMES,
        **OF_PROVINCES,
        "welfare": "The expected utility from wages of a province's registered workers",
    },
    {"firms": "The mass of firms by sector, with free entry"},
    {"Regimes": REGIMES},
)

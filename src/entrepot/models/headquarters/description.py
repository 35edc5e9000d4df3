"""The codes and the outcomes of this model, for `entrepot describe`."""

from entrepot.modeling.description import Description, only_regions

_BY_OWNER = "also by local and foreign owner, in the column regime"

DESCRIPTION = Description(
    only_regions,
    {
        "exports": f"Sales to other countries; {_BY_OWNER}",
        "output": f"All that is made in the country; {_BY_OWNER}",
        "firms": f"Firms that produce in the country; {_BY_OWNER}",
        "imports": "Purchases from other countries",
        "real_income": "Income over the price index",
        "real_wage": "The wage over the price index",
        "wage": "The nominal wage",
        "profits": "The profits of the country's own firms",
        "price_index": "Consumer prices",
        "absorption": "All purchases",
    },
)

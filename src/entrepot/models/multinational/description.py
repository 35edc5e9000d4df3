"""The codes and the outcomes of this model, for `entrepot describe`."""

from entrepot.modeling.description import Description, only_regions

DESCRIPTION = Description(
    only_regions,
    {
        "real_income": "Income over the price index",
        "real_expenditure": "Spending over the price index, which differs by the deficit",
        "innovation_share": "Innovators' share of income",
        "real_production_wage": "The real wage of an efficiency unit in production",
        "real_innovation_wage": "The real wage of an efficiency unit in innovation",
        "wage": "The wage in production",
        "price_index": "Consumer prices",
        "firms": "The mass of the country's own firms",
        "production_employment": "Labour in production",
        "scale_productivity": "Productivity from the scale of production",
        "revealed_productivity": "That productivity, with the gain from more firms",
        "output": "All that is made in the country",
        "exports": "Sales to other countries",
        "imports": "Purchases from other countries",
        "outward_production": "Own firms' output abroad",
        "inward_production": "Foreign firms' output at home",
        "foreign_owned_share": "Foreign firms' share of output",
    },
)

"""The codes and the outcomes of this model, for `entrepot describe`."""

from entrepot.modeling.description import Description, only_regions

DESCRIPTION = Description(
    only_regions,
    {
        "real_income": "Income over the price index",
        "income": "Nominal income, which is all spent",
        "price_index": "Consumer prices",
        "wage": "The wage in production",
        "real_wage": "That wage over the price index",
        "researcher_real_wage": "Researchers' mean pay over the price index",
        "researchers": "Workers in R&D",
        "rd_spending": "Spending on R&D in the country",
        "foreign_rd_share": "Foreign firms' share of that spending",
        "foreign_centres": "Foreign firms' R&D centres in the country",
        "rd_abroad": "Own firms' spending on R&D abroad",
        "output": "All that is made in the country",
        "foreign_output_share": "Foreign firms' share of output",
        "exports": "Sales to other countries",
        "imports": "Purchases from other countries",
    },
)

"""Whether each input of `china_geography` is observed, imputed or published, and how."""

import pandas as pd

INPUTS = {
    "observed": {
        "Prefectures and coordinates": (
            "Those of Ma and Tang (2024) that have a 2010 census row and a 2004 yearbook wage."
        ),
        "Employment": "The 2010 census. Farm workers are rural, and all others are urban.",
        "Skill": "Each prefecture's share of people with senior secondary school or more, 2010.",
        "Urban wages": "The mean wage of staff and workers in the 2004 city yearbook.",
        "Migration": (
            "Workers by province and sector of registration and of work in 2010, second-hand and "
            "not split by skill. They are scaled to the prefectures' people and jobs, and cells "
            "that the source filled in are zero."
        ),
        "Trade between provinces": (
            "Each province's spending by origin in 2002, second-hand and undocumented. It is read "
            "as including services, which fits the provincial input-output tables better."
        ),
        "Ports": (
            "The large, medium and small harbours of the World Port Index, less two far up the "
            "Yangtze and one at sea, each given to the prefecture with the nearest centre."
        ),
        "Provincial borders and outlines": "An adjacency matrix, and the outlines of 2020.",
        "The world's income": "GDP at market rates in 2007, from the Penn World Table.",
    },
    "imputed": {
        "Skill by area": (
            "One national odds ratio, from how schooling falls with farming across prefectures."
        ),
        "Birthplaces": (
            "Registration stands for birth. Provincial totals by area are shared among prefectures "
            "by hukou population, and among skills as employment is, by proportional fitting."
        ),
        "Shanghai's registered workers": (
            "Their number in 2005, 5.0 million, at work where the shares of 2010 put them. The "
            "source's 1.1 million for 2010 cannot be right for 14 million registered people."
        ),
        "Rural wages": (
            "A prefecture's urban wage times a provincial ratio, which gives farming its share of "
            "labour pay in the 2007 input-output table."
        ),
        "Urban skill premium": (
            "The same everywhere: the skills' years of school at the Penn World Table's returns of "
            "13.4% a year to the fourth, 10.1% to the eighth and 6.8% after. They are not "
            "estimates for China."
        ),
        "Capital and equipment shares": (
            "From labour pay and depreciation, buildings included, in the 2007 provincial tables. "
            "The rural capital share is the nation's."
        ),
        "Trade surpluses": "Each province's 2007 customs balance over its value added.",
        "Productivity in services": "The same in every prefecture, as no data identify it.",
        "Seven large regions, and four industries": (
            "Model-labelled: written by a language model from the sources' names."
        ),
    },
    "published": {
        "Rural skill premium": "The urban one less 0.296 log points: Fan (2017), Table B.2.",
        "Input shares": "Fan (2017), Table B.3, rescaled to sum to one.",
        "Consumption shares": "Fan (2017), section 3.5.2, for China and the world alike.",
        "Openness by industry": "Fan (2017), Table 3.8, for 2005.",
    },
}


def provenance() -> pd.DataFrame:
    """Columns: input, status, method."""
    rows = [(name, status, how) for status, named in INPUTS.items() for name, how in named.items()]
    return pd.DataFrame(rows, columns=["input", "status", "method"])

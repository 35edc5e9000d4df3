"""Ossa's replication files as the model's tables."""

import pandas as pd

from entrepot.modeling import builder, long_table

FILES = ("DATA.mat", "NASHTARIFFBASs.mat", "regions.csv", "sectors.csv")
ORIGINS = {
    "trade": "Ossa (2014): trade and tariffs of 7 regions and 33 industries, without deficits",
    "sectors": "Ossa (2014): his estimates of the elasticities of substitution",
    "nash_tariffs": "Ossa (2014): his Nash tariffs of governments that maximise welfare",
}


@builder(files=[f"ossa2014/{file}" for file in FILES], tables=[*ORIGINS, "provenance"])
def prepare(data_file, nash_file, regions_file, sectors_file):
    from scipy.io import loadmat  # here, since every job reads this file and one calls this

    data = loadmat(data_file)
    sigma = data["SIGMA"].ravel()
    regions = pd.read_csv(regions_file).iloc[:, 1]
    sectors = pd.read_csv(sectors_file).iloc[: len(sigma), 1]  # the last listed is not modelled
    axes = {"sector": sectors, "origin": regions, "destination": regions}

    trade = long_table(data["TRADE"].reshape(len(sectors), len(regions), -1), axes)
    nash = loadmat(nash_file)["NASHTARIFFBASs"].transpose(2, 0, 1)
    return {
        "trade": trade.assign(tariff=data["TARIFF"].ravel()),
        "sectors": long_table(sigma, {"sector": sectors}, "sigma"),
        "nash_tariffs": long_table(nash, axes).query("origin != destination"),
        "provenance": pd.DataFrame(
            {"input": list(ORIGINS), "status": "published", "method": list(ORIGINS.values())}
        ),
    }

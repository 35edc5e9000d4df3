"""The economy on public data."""

import numpy as np
import pandas as pd
import pytest

from entrepot._lazy import resolve
from entrepot.errors import DataError
from entrepot.modeling.shocks import Shock
from entrepot.models.offshore_rd import model
from entrepot.models.offshore_rd.data.build import build
from entrepot.models.offshore_rd.data.spec import BUILDER, Options
from entrepot.models.offshore_rd.economy.observed import from_tables
from entrepot.models.offshore_rd.economy.review import share_gaps
from entrepot.models.offshore_rd.spec.parameters import Parameters
from entrepot.sources.conversions import CONVERSIONS


@pytest.fixture(scope="module")
def sources(shared):
    return {
        name: resolve(CONVERSIONS[name].function)(
            *(shared / "data" / file for file in CONVERSIONS[name].files)
        )
        for name in BUILDER.needs(Options())
    }


def test_the_tables_keep_the_published_totals(sources):
    tables = build(sources)
    assert set(tables) == set(BUILDER.tables)
    assert tables["trade"]["value"].sum() == pytest.approx(25_902_222, abs=1)
    assert tables["production"]["value"].sum() == 25_071_371
    assert tables["countries"].iloc[0]["workers"] == pytest.approx(142.4933, abs=1e-4)
    research, output = (
        tables[n].set_index(["host", "home"])["value"] for n in ("research", "production")
    )
    assert 1 - research["CHN", "CHN"] == pytest.approx(0.5224)
    per_output = (research["CHN"] / output["CHN"]).drop("CHN")
    assert np.allclose(per_output, per_output.iloc[0])
    assert tables["provenance"].set_index("input").loc["Offshore R&D shares", "status"] == "imputed"


def test_the_baseline_matches_three_matrices_and_a_country_can_be_cut_off(sources):
    economy = from_tables(build(sources))
    baseline = model.baseline(economy, Parameters(marketing_cost=0.1, rd_fixed_cost=4))
    assert len(economy.regions) == 26
    assert max(share_gaps(baseline).values()) < 1e-8
    ends = {"trade_cost": "origin", "production_cost": "home"}
    shocks = [Shock(kind, "factor", np.inf, {key: ["IND"]}) for kind, key in ends.items()]
    table = model.outcomes(baseline, model.solve(baseline, shocks)).set_index(
        ["variable", "region"]
    )
    assert table.loc[("exports", "IND"), "counterfactual"] == 0


def test_a_users_ownership_replaces_the_imputed_one(sources):
    own = pd.DataFrame({"home": ["CHN", "USA", "CHE"], "host": "CHN", "value": [60, 30, 10]})
    for table in (own, own.pivot(index="home", columns="host", values="value").reset_index()):
        tables = build(sources, research=table)
        shares = tables["research"].set_index(["host", "home"])["value"]
        assert shares["CHN"].to_dict() == pytest.approx({"CHN": 0.6, "USA": 0.3, "ROW": 0.1})
        assert shares["USA", "USA"] == pytest.approx(1 - 0.0808)
        assert list(tables["provenance"]["status"][-2:]) == ["observed", "imputed"]
    for table, message in (
        (own.replace("USA", "US"), "'US' is not a country's ISO3 code"),
        (own.assign(value=-1), "not negative"),
        (own[1:], "CHN's own firms"),
        (own.rename(columns={"home": "owner"}), "give the columns home, host and value"),
    ):
        with pytest.raises(DataError, match=message):
            build(sources, research=table)

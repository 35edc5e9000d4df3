"""The economy built from the public files, and the paper's exhibits on it."""

import numpy as np
import pandas as pd
import pytest
import yaml
from support import ROOT

from entrepot._lazy import resolve
from entrepot.analysis.calibration import Inputs
from entrepot.errors import DataError, StudyError
from entrepot.modeling.shocks import Shock
from entrepot.models.internal_geography import model
from entrepot.models.internal_geography.data.spec import BUILDER
from entrepot.models.internal_geography.exhibits import figures, maps
from entrepot.models.internal_geography.exhibits import numbers as exhibits
from entrepot.models.internal_geography.exhibits.tables import Tables
from entrepot.models.internal_geography.spec import SPEC
from entrepot.models.internal_geography.spec.parameters import Parameters
from entrepot.sources.conversions import CONVERSIONS
from entrepot.study.schema import Study
from entrepot.tables.write import write_table

SHOCKS = {
    "autarky": [Shock("trade_cost", "factor", np.inf)],
    "borders": [Shock("provincial_border", "value", 0.65)],
    "hukou": [Shock("hukou_reform", "value", 5)],
}


def solved(baseline, scenario="autarky"):
    runs = {scenario: (baseline, model.solve(baseline, SHOCKS[scenario]))}
    return exhibits.gains(Inputs(SPEC, shocks=SHOCKS, runs=runs), scenario, "borders", "hukou")


def test_china_is_built_reproduced_and_solved(shared, tmp_path):
    sources = {}
    for name in BUILDER.needs:
        files = [shared / "data" / file for file in CONVERSIONS[name].files]
        sources[name] = resolve(CONVERSIONS[name].function)(*files)
    tables = resolve(BUILDER.function)(sources)
    assert set(tables) == set(BUILDER.tables)
    for name in tables.keys() & SPEC.tables:
        write_table(tables[name], tmp_path / f"{name}.csv")
    economy = model.load(tmp_path)
    geo = economy.geography
    assert geo.size >= 270
    assert len(set(geo.cities) - set(maps.outlines(tables["shapes"], geo))) == 1  # Laiwu

    city = geo.cities.index("Shanghai")
    census = sources["china_census"].query("level == 'prefecture' and prefecture == 3101")
    assert economy.workers[..., city].sum() == pytest.approx(10 * census["workers"].item())
    urban = np.average(economy.wage[:, 0, city], weights=economy.workers[:, 0, city])
    assert urban == pytest.approx(29_874.49)
    assert geo.distance[city, geo.cities.index("Beijing")] == pytest.approx(1.07, abs=0.01)
    assert geo.cities[geo.port[geo.cities.index("Beijing")]] == "Tianjin"
    assert tables["migration"]["workers"].sum() == pytest.approx(economy.born.sum())
    # As the source has it, only one in nine of Shanghai's registered people would work.
    assert 0.3 < economy.born[..., city].sum() / census["hukou"].item() < 0.6

    gains = solved(model.baseline(economy, Parameters()))
    assert max(gains.fit) < 1e-6
    assert gains.residual < 1e-8
    trade = gains.reforms["benchmark"]
    assert np.corrcoef(trade.gain[1, 1], np.log(geo.port_distance))[0, 1] < -0.3


def test_exhibits_agree_with_the_scenarios(economy, baseline):
    gains = solved(baseline)
    closed = model.outcomes(baseline, model.solve(baseline, SHOCKS["autarky"]), ["baseline_gain"])
    assert gains.reforms["benchmark"].average_gain == pytest.approx(closed["change_pct"].iloc[0])
    both = [*SHOCKS["borders"], *SHOCKS["hukou"]]
    trading, shut = (model.solve(baseline, [*both, *more]) for more in ([], SHOCKS["autarky"]))
    gain = 100 * (trading.equilibrium.welfare / shut.equilibrium.welfare - 1)
    np.testing.assert_allclose(gains.reforms["all_reforms"].gain, gain, atol=1e-6)

    frame = Tables(beside_paper=True).reforms(gains).frame
    assert frame.loc["average_gain", ("Fan (2017)", "Trade costs")] == 4.95
    assert (
        frame.loc["average_gain", ("Here", "Trade costs")]
        == gains.reforms["trade_costs"].average_gain
    )
    assert frame.notna().all(axis=None)
    assert len(figures.channels(economy, gains).figure.axes[0].lines) == 4
    with pytest.raises(StudyError, match="leaves some foreign trade"):
        solved(baseline, "borders")


def test_shapes_are_read_from_well_known_text(economy):
    two = "MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5, 6 5, 6 6, 5 5)))"
    shapes = pd.DataFrame({"city": ["C001"], "shape": [two]})
    outline = maps.outlines(shapes, economy.geography)["C001"]
    assert outline.contains_points([[0.8, 0.1], [5.8, 5.1], [3, 3]]).tolist() == [True, True, False]
    with pytest.raises(DataError, match="not a WKT"):
        maps.outlines(shapes.assign(shape="POLYGON((a b))"), economy.geography)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"autarky": "autarchy"}, "Did you mean 'autarky'"),
        ({"hukou_reform": "lower_borders"}, "must be on migration"),
        ({"differences": ["none"]}, "simulated data cannot"),
    ],
)
def test_exhibits_that_do_not_fit_the_study_are_refused(changes, message):
    study = yaml.safe_load((ROOT / "config" / "studies" / "demo_geography.yaml").read_text("utf-8"))
    with pytest.raises(ValueError, match=message):
        Study.model_validate(study | {"exhibits": study["exhibits"] | changes})

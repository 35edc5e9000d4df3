"""Reducing tables to a list of regions, on cases small enough to work out on paper."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

from entrepot.errors import DataError
from entrepot.sources import world
from entrepot.sources.cepii import DISTANCES, TIES

COUNTRIES = ["AAA", "BBB", "CCC"]
SECTORS = {"A": "agriculture", "C1": "manufacturing", "services": "services"}


def flows(cells=None):
    """No trade and no tariffs but `cells`: (sector, origin, destination) -> (trade, tariff)."""
    rows = []
    for key in product(SECTORS, *2 * [[*COUNTRIES, "ROW"]]):
        unknown = key[0] != "services" and key.count("ROW") == 1
        rows.append((*key, *(cells or {}).get(key, (0.0, np.nan if unknown else 0.0))))
    table = pd.DataFrame(rows, columns=["sector", "origin", "destination", "trade", "tariff"])
    return table.assign(group=table["sector"].map(SECTORS))


@pytest.fixture
def pwt():
    table = pd.DataFrame({"country": [*COUNTRIES, "DDD"], "year": 2005})
    return table.assign(**dict.fromkeys(world.PWT_TOTALS, 1.0)).assign(
        cgdpo=[10.0, 4, 3, np.nan],
        pl_gdpo=[1, 0.25, 1, 1],
        emp=[5.0, 3, 1, 50],
        hc=[3.0, 1, 2, 9],
        avh=[1800, np.nan, 2000, 100],
        labsh=[0.6, 0.2, 0.6, 0.9],
    )


@pytest.mark.parametrize(
    ("sectors", "trade", "tariff"),
    [
        ("manufacturing", 8, 0.25),
        ("goods", 10, 0.3),
        ("all", 20, 0.15),
        (["A", "services"], 12, 1 / 12),
    ],
)
def test_an_unknown_tariff_takes_the_mean_of_its_sector(sectors, trade, tariff):
    cells = {
        ("C1", "BBB", "AAA"): (1, 0.1),
        ("C1", "CCC", "AAA"): (3, 0.3),
        ("C1", "ROW", "AAA"): (4, np.nan),
        ("A", "BBB", "AAA"): (2, 0.5),
        ("services", "ROW", "AAA"): (10, 0),
    }
    table = world.bilateral_trade(flows(cells), ["AAA", "ROW"], sectors)
    assert_allclose(world.matrix(table, "trade"), [[0, 0], [trade, 0]])
    assert_allclose(world.matrix(table, "tariff"), [[0, 0], [tariff, 0]])


def test_tariffs_without_trade_within_a_region_and_without_a_known_rate():
    table = flows({("A", "AAA", "BBB"): (0, 0.2), ("A", "BBB", "CCC"): (5, 0.4)})
    apart = world.matrix(world.bilateral_trade(table, [*COUNTRIES, "ROW"], "goods"), "tariff")
    assert (apart[0, 1], apart[1, 2]) == approx((0.1, 0.4))
    merged = world.matrix(world.bilateral_trade(table, ["AAA", "ROW"], "goods"), "tariff")
    assert merged[1, 1] == 0
    with_services = world.bilateral_trade(table, [*COUNTRIES, "ROW"], "all")
    assert np.isnan(world.matrix(with_services, "tariff")[:3, 3]).all()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.permutations([*COUNTRIES, "ROW"]), st.integers(1, 4), st.integers(0, 1000))
def test_grouping_is_a_matrix_product_in_the_lists_order(order, size, seed):
    regions, cube = order[:size], np.random.default_rng(seed).uniform(size=(3, 4, 4))
    table = world.bilateral_trade(flows().assign(trade=cube.ravel()), regions, "all")
    homes = [code if code in regions else "ROW" for code in [*COUNTRIES, "ROW"]]
    member = np.equal.outer(regions, homes).astype(float)
    expected = member @ cube.sum(axis=0) @ member.T
    assert_allclose(world.matrix(table, "trade"), expected)
    assert_allclose(world.matrix(table, "share"), expected / expected.sum(axis=0))


def test_production_tells_blank_from_zero():
    keys = product([2005], ["C16", "K"], COUNTRIES, COUNTRIES)
    amne = pd.DataFrame(keys, columns=["year", "industry", "owner", "host"])
    amne["output"] = [6, 0, np.nan, 1, 4, np.nan, 3, 0, 5, *9 * [100]]
    table = world.bilateral_production(amne, COUNTRIES, 2005)
    assert_allclose(world.matrix(table, "share"), [[0.6, 0, 0], [0.1, 1, 0], [0.3, 0, 1]])
    assert_allclose(world.matrix(table, "blank"), [[0, 0, 1], [0, 0, 1], [0, 0, 0]])
    table = world.bilateral_production(amne, ["AAA", "ROW"], 2005, "all")
    assert_allclose(world.matrix(table, "output"), [[106, 200], [204, 409]])


def test_the_rest_of_the_worlds_ties_are_weighted_by_gdp(pwt):
    km = np.array([[1, 10, 20, 99], [10, 2, 8, 99], [20, 8, 4, 99], [99, 99, 99, 7]])
    pairs = pd.DataFrame(product(*2 * [pwt["country"]]), columns=["origin", "destination"])
    pairs = pairs.assign(**dict.fromkeys([*DISTANCES.values(), *TIES.values()], km.ravel()))
    table = world.bilateral_ties(pairs, pwt, ["AAA", "ROW"], 2005)
    within = (2 + 2 * 3 * 8 + 9 * 4) / 16
    assert_allclose(world.matrix(table, "distance"), [[1, 17.5], [17.5, within]])
    named = world.bilateral_ties(pairs, pwt, ["DDD", "AAA"], 2005)
    assert_allclose(world.matrix(named, "distance"), [[7, 99], [99, 1]])


def test_national_accounts_merge_complete_countries(pwt):
    table = world.national_accounts(pwt, ["ROW", "AAA"], 2005)
    assert list(table["region"]) == ["ROW", "AAA"]
    expected = [[4, 4, 1.25, 2000, 0.5], [10, 5, 3, 1800, 0.6]]
    assert_allclose(table[["gdp", "emp", "hc", "avh", "labsh"]], expected)


@pytest.mark.parametrize(
    ("regions", "year", "message"),
    [
        (["AAB"], 2005, "no country 'AAB' in the Penn World Table"),
        (["DDD"], 2005, "no country 'DDD' in .* complete accounts of 2005"),
        (["AAA", "AAA"], 2005, "'AAA' is listed twice"),
        ([*COUNTRIES, "ROW"], 2005, "left for ROW"),
        (["AAA"], 1900, "covers 2005 to 2005, not 1900"),
    ],
)
def test_a_bad_list_or_year_is_named(pwt, regions, year, message):
    with pytest.raises(DataError, match=message):
        world.national_accounts(pwt, regions, year)


def test_an_unknown_sector_is_named():
    with pytest.raises(DataError, match="Did you mean 'manufacturing'"):
        world.bilateral_trade(flows(), COUNTRIES, "manufactures")


def test_dropped_trade_is_counted_and_a_large_share_is_warned_of(caplog):
    sold = {"AAA AAA": 500, "AAA BBB": 40, "AAA CCC": 50, "AAA ROW": 10, "BBB AAA": 100}
    sold |= {"CCC BBB": 10, "CCC ROW": 70}
    cells = {("C1", *pair.split()): (value, 0.0) for pair, value in sold.items()}
    table = flows(cells | {("A", "BBB", "CCC"): (900, 0.0)})
    checks = world.dropped_trade(table, ["AAA", "BBB"])
    assert list(checks.values()) == approx([30, 60, 100 * 10 / 150, 20])
    assert "The largest share of imports dropped (BBB), %" in checks
    (warning,) = caplog.messages
    assert "drops 30% of its exports (60% for AAA). " in warning
    assert list(world.dropped_trade(table, ["AAA", "BBB", "ROW"]).values()) == [0, 0]
    assert max(world.dropped_trade(table, COUNTRIES, "agriculture").values()) == 0
    assert len(caplog.messages) == 1

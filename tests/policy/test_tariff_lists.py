"""Tariff lists by HS code, against means worked out by hand and the source's own totals."""

import pandas as pd
import pytest
from support import edit_study

from entrepot.errors import DataError
from entrepot.input_output.data.customs import us_customs
from entrepot.input_output.data.outline import codes_of_2022, make_plan
from entrepot.input_output.data.spec import Options
from entrepot.models.ricardian.economy.tariff_lists import hs_code
from entrepot.stages.data import write_made_table
from entrepot.stages.workspace import Workspace
from entrepot.study.project import Project

PRODUCTS = """origin,destination,hs,sector,imports
CHN,USA,0101210010,A01_02,10
CHN,USA,0302110000,A01_02,30
CHN,USA,0302110090,C10T12,5
CHN,USA,8703210110,C29,60
CHN,USA,8703210150,C29,20
CHN,USA,8708100000,C29,20
EU,USA,8703210110,C29,100
"""


@pytest.fixture
def weighted(square, tmp_path):
    """A function from the text of a list and other keys of the recipe to its rates by sector."""

    def make(rates, imports=None, **keys):
        texts = {"rates": rates, "products": PRODUCTS, "imports": imports}
        for name, text in texts.items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text)
                keys[name] = f"{name}.csv"
        file = tmp_path / "study.yaml"
        file.write_bytes(square.project.written.text)
        edit_study(
            file, data=str(square.project.data), tables={"t": {"recipe": "hs_tariffs"} | keys}
        )
        work = Workspace(Project.open(file, tmp_path / "out"))
        write_made_table(work, "t")
        return (
            work.table("table:t").set_index(["origin", "destination", "sector"])["value"].to_dict()
        )

    return make


def test_the_longest_code_decides_and_unlisted_products_count_as_zero(weighted, caplog):
    rates = "origin,hs,value\nChina,87,10%\nChina,8703.21.01.50,50%\nChina,101,20%\nChina,9999,5%\n"
    assert weighted(rates, destination="USA") == pytest.approx(
        {("CHN", "USA", "A01_02"): 0.2 * 10 / 40, ("CHN", "USA", "C29"): 0.1 * 0.8 + 0.5 * 0.2}
    )
    assert "3 of 4 codes match an imported product (not 9999)" in caplog.text


def test_the_coverage_is_a_share_of_the_economy_s_imports(weighted, square, caplog):
    weighted("origin,hs4,value\nCHN,8703,0.25\n", destination="USA")
    flows = square.table("data:trade").query("origin == 'CHN' and destination == 'USA'")
    goods = flows.set_index("sector")["value"][["A01_02", "C10T12", "C29"]]
    assert f"cover {0.8 * goods['C29'] / goods.sum():.1%} of" in caplog.text


def test_a_partner_has_its_own_weights_or_its_bloc_s_or_the_pool_s(weighted, caplog):
    found = weighted("hs,value\n8703,0.25\n", destination="USA")
    assert {origin: rate for (origin, *_), rate in found.items()} == pytest.approx(
        {"CHN": 0.2, "DEU": 0.25} | dict.fromkeys(("CAN", "MEX", "ROW"), 0.25 * 0.9)
    )
    assert "3 of 5 pairs" in caplog.text


def test_another_importer_borrows_six_digits_or_brings_its_own_imports(weighted, caplog):
    rates = "origin,destination,hs,value\nUSA,neighbors,87032110,0.2\nUSA,neighbors,87032190,0.4\n"
    assert weighted(rates)["USA", "MEX", "C29"] == pytest.approx(0.3 * 0.9)
    assert "finer than the weights" in caplog.text
    assert "The weights of CAN, MEX are another country's" in caplog.text
    own = "hs,imports\n87032110,1\n87032190,3\n87081000,4\n99000000,2\n"
    assert weighted(rates, own)["USA", "CAN", "C29"] == pytest.approx((0.2 + 3 * 0.4) / 8)
    assert "20.0% of `imports` is left out" in caplog.text


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("hs,value\n87,25\n01,10\n", "look like percent"),
        ("hs,value\nex 8703,0.1\n", "row 2: 'ex 8703' is not an HS code"),
        ("hs,value\n99,0.1\n", "no line"),
        ("origin,hs,value\nPeru,87,0.1\n", "unknown region 'Peru'"),
        ("origin,hs,value\nCAN,87,0.1\nneighbors,87,0.2\n", "87 has several rates from CAN"),
        ("code,value\n87,0.1\n", "Name it 'hs'"),
        ("partner,hs,value\nCAN,87,0.1\n", "'partner' is not a key"),
        ("destination,hs,value\nCAN,87,0.1\n", "who levies"),
    ],
)
def test_a_faulty_list_is_refused(weighted, rates, message):
    with pytest.raises(DataError, match=message):
        weighted(rates, destination="USA")


def test_codes_get_back_the_zeros_that_spreadsheets_drop():
    written = ["10120", "0101.20", "101.2", "0101 20", "01.01.20"]
    assert {hs_code(code) for code in written} == {"010120"}


def test_the_rises_of_2025_have_the_source_s_means_by_partner(converted):
    sources = {name: converted(name) for name in ("us_imports", "us_products")}
    regions, sectors = codes_of_2022()
    options = Options(sectors={"goods": sectors[:27]}, other_sectors="services")
    plan = make_plan(options, (regions, sectors), None)
    tables = us_customs(sources, plan)
    rises = 100 * tables["us_tariffs_2025"].set_index("origin")["value"]
    published = pd.Series({"CHN": 30.9, "CAN": 8.9, "MEX": 4.1, "DEU": 15.9, "VNM": 14.7})
    assert set(rises.index) == set(regions) - {"USA"}
    # Products that no industry of goods makes, such as art and chapter 98, are left out here.
    assert (rises[published.index] - published).abs().max() < 0.5
    chinese = tables["products"].query("origin == 'CHN'")["imports"].sum()
    assert chinese == pytest.approx(0.973 * 429.4e9, rel=0.01)

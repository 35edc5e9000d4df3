"""Names and digits."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from entrepot.modeling.exhibits.names import names_of
from entrepot.modeling.exhibits.words import NOISE, decimals, estimated, money, percent
from entrepot.sources.industries import NAMED_LISTS, listed_codes


@given(st.floats(-9, 5), st.sampled_from([-1, 1]))
def test_a_percentage_keeps_two_figures_and_is_never_a_signed_zero(exponent, sign):
    value = sign * 10**exponent
    shown = percent(value)
    assert not re.fullmatch(r"[-+]0\.?0*%", shown)
    back = float(shown.removesuffix("%").replace(",", ""))
    assert back == (0 if abs(value) < NOISE else pytest.approx(value, rel=0.05))


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (1234.5, "million USD of 2022", "1.23 billion USD"),
        (-999.7, "Millions of euros", "-1.00 billion euros"),
        (0.0123, "million EUR", "12,300 EUR"),
        (2.5e9, "thousand USD", "2.50 trillion USD"),
        (2.5e9, "USD", "2.50 billion USD"),
        (1234.5, "USD million", "1,234 USD million"),
        (12.34, "10,000 yuan", "12.3 × 10,000 yuan"),
    ],
)
def test_money_is_rescaled_only_where_the_unit_is_understood(value, unit, shown):
    assert money(value, unit) == shown


def test_digits_follow_the_typical_value_and_the_standard_error():
    assert decimals([5.0, 0.0031, -0.0004, 1e-12]) == 4
    assert decimals([120.0, float("nan"), 0.0]) == 2
    assert estimated(7.9123, 0.1034) == "7.91 (0.10)"


@pytest.mark.parametrize(
    ("codes", "names"),
    [
        ("JPN KOR ROW", "Japan|South Korea|Rest of the world"),
        ("NOR SWE FIN", "Norway|Sweden|Finland"),
        ("US CN DE EL", "United States|China|Germany|Greece"),
        ("USA CHN OTH", "United States|China|OTH"),
        ("NOR SOU EST WES", "NOR|SOU|EST|WES"),
        ("NOR EST", "NOR|EST"),
        ("AND ARA CAT MAD VAL CAN", "AND|ARA|CAT|MAD|VAL|CAN"),
        ("CA IN DE GA", "CA|IN|DE|GA"),
        ("Home ROW", "Home|ROW"),
        ("ROM ROU USA", "Romania (ROM)|Romania (ROU)|United States"),
    ],
)
def test_codes_are_countries_only_among_countries(codes, names):
    assert "|".join(map(names_of(codes.split()).region, codes.split())) == names


def test_provinces_and_states_are_no_countries():
    found = names_of(["AND", "FRA", "DEU", "USA"], provinces={"AND"})
    assert [found.the(code) for code in ("AND", "USA")] == ["AND", "the United States"]
    assert not names_of(["Georgia", "Texas", "Ohio"]).countries


def test_sectors_are_named_only_where_they_plainly_follow_a_list():
    icio, wiod, _ = map(listed_codes, NAMED_LISTS)
    assert names_of([], icio[:-8]).sector("C29") == "Motor vehicles"
    assert names_of([], wiod).sector("c9") == "Chemicals"
    assert not names_of([], wiod[:30]).sectors and not names_of([], ["D", "E", "F"]).sectors

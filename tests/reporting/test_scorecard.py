"""The verdicts on our figures against a paper's."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from entrepot.modeling.exhibits.scorecard import Compared, compare, scorecard, summary


def test_each_kind_of_miss_is_named_and_the_worst_come_first():
    pairs = {
        "twice": (2.0, 1.0),
        "small": (0.4, 1.0),
        "tiny": (-0.01, 0.02),
        "large": (-9.0, -2.0),
        "sign": (-0.3, 1.0),
        "blank": (np.nan, 1.0),
        "zero": (0.5, 0.0),
    }
    card = scorecard(Compared("Table 1", label, *pair) for label, pair in pairs.items())
    assert list(card["label"]) == ["sign", "large", "small", "zero", "twice", "tiny"]
    assert summary(card, worst=1) == (
        "Against the paper's figures: 1 of 5 agree within a factor of two, 3 off by more, 1 with "
        "the other sign; 1 more near zero in both. The worst: Table 1, sign (-0.3 against 1)."
    )


def test_frames_are_compared_by_their_labels():
    ours = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]}, ["x", "y"])
    paper = pd.DataFrame({"b": [5.0, 6.0]}, ["y", "z"])
    assert compare("T", ours, paper) == [Compared("T", "y, b", 4.0, 5.0)]


@given(st.lists(st.tuples(st.integers(-50, 50), st.integers(-50, 50)), min_size=1, max_size=9))
def test_a_tables_unit_changes_no_verdict(pairs):
    card = scorecard(
        Compared(table, str(i), unit * ours, unit * paper)
        for table, unit in (("percent", 1), ("other", -1024))
        for i, (ours, paper) in enumerate(pairs)
    )
    assert (card.groupby("label")["verdict"].nunique() == 1).all()

"""The bundled studies, and the checks on their exhibits."""

import pytest

from entrepot.errors import StudyError
from entrepot.models.offshore_rd.exhibits.numbers import determinant_points
from entrepot.study.project import find_study, load_study


def test_the_grid_has_each_experiment_once_for_each_country(small):
    points = determinant_points(small.economy)
    assert len(points.drop_duplicates()) == len(points) == 5 * 7
    for name in ("demo_offshore_rd", "world_offshore_rd"):
        assert set(points) <= set(load_study(find_study(name)).axis_names("determinants"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("openness: autarky", "openness: autarchy", "Did you mean 'autarky'"),
        ("[autarky, cheaper_production]", "[autarky]", "must include the scenario"),
        ("variable: foreign_rd_share", "variable: wage", "keeps every region's foreign_rd_share"),
        ("bounds: [6.8, 20]", "bounds: [6, 20]", "expected sales are infinite"),
        ("start: 2.6", "start: 26", "strictly between"),
    ],
)
def test_a_study_that_cannot_fill_its_exhibits_is_refused(tmp_path, old, new, message):
    text = find_study("world_offshore_rd").read_text("utf-8")
    assert old in text
    (tmp_path / "study.yaml").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(StudyError, match=message):
        load_study(tmp_path / "study.yaml")

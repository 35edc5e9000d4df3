"""A builder's outline names the regions and sectors that it then builds."""

import pytest

from entrepot._lazy import resolve
from entrepot.models.builders import BUILDERS


@pytest.mark.parametrize(
    ("name", "given"),
    [("nafta_1993", {}), ("wiod", {"sectors": {"Metals": "c12 c13"}, "regions": {"N": "CAN MEX"}})],
)
def test_the_outline_has_the_codes_of_the_built_tables(converted, name, given):
    builder = BUILDERS[name]
    options = builder.options(**given)
    needs = builder.needs(options) if callable(builder.needs) else builder.needs
    tables = resolve(builder.function)({need: converted(need) for need in needs}, **given)
    outline = resolve(builder.outline)(options)
    assert set(outline.regions) == set(tables["trade"]["origin"])
    assert set(outline.sectors) == set(tables["trade"]["sector"])
    assert set(outline.goods) == set(tables["sectors"].query("kind == 'goods'")["sector"])
    assert len(outline.goods) == {"nafta_1993": 20, "wiod": 15}[name]

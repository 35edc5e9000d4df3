"""The `exhibits` key: which of a study's results fill Liu and Ma's tables and figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field

from entrepot._strict import require_known
from entrepot.modeling.spec import Exhibits, Needs, Stage

PUBLISHED = Path(__file__).parents[1] / "exhibits" / "liu_ma_2020.csv"
_CODE = "entrepot.models.firm_location.exhibits.numbers"


class ExportSurge(Exhibits):
    policies: str  # an attribution, whose parts each undo one policy
    years: float = Field(gt=0)  # over which effects are spread to give annual growth
    regions: tuple[str, ...] = Field(min_length=1)  # the provinces to show
    margins: tuple[str, str, str] | None = None  # the variants of Table 7's first three columns
    free_entry: str | None = None  # the variant of Table 10's last column
    observed_growth: str | None = None  # a table of region and growth, in percent a year
    employment_fit: str | None = None  # the scenario of Table 4, which undoes both kinds of tariff
    smallest_flow: float = Field(
        0.0, ge=0
    )  # national exports to a market, for it to be in Figure 6
    differences: tuple[str, ...] | None = None  # if given, the paper's tables are shown beside

    def check(self, study: Any) -> None:
        require_known([self.policies], study.attributions, "attribution")
        variants = [*(self.margins or ()), *filter(None, [self.free_entry])]
        require_known(variants, study.variants, "variant")
        require_known(filter(None, [self.employment_fit]), study.scenarios, "scenario")
        for variant in variants:
            for part in study.attributions[self.policies].parts:
                if f"{part}@{variant}" not in study.runs:
                    raise ValueError(f"the variant '{variant}' must include the scenario '{part}'")
        if self.differences is not None and study.data.simulate is not None:
            raise ValueError("'differences' compares with the paper, which simulated data cannot")

    def references(self) -> tuple[str, ...]:
        return (self.observed_growth,) if self.observed_growth else ()

    def published(self) -> tuple[Path, ...]:
        return (PUBLISHED,)

    def stages(self, study: Any) -> Mapping[str, Stage]:
        parts = study.attributions[self.policies].parts
        stages = {
            "relocation": Stage(
                f"{_CODE}:relocation",
                Needs(parameters=(), scenarios=parts, runs=parts),
                {"regions": self.regions, "smallest_flow": self.smallest_flow},
            )
        }
        if self.employment_fit:
            needs = Needs(
                economy=False,
                parameters=(),
                runs=(self.employment_fit,),
                code=("entrepot.estimators._linear",),
            )
            stages["employment_fit"] = Stage(f"{_CODE}:employment_fit", needs)
        return stages

"""The `exhibits` key: which of a study's results fill the two papers' tables and figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from entrepot._strict import Strict, require_known
from entrepot.modeling.spec import Exhibits, Needs, Stage

_CODE = "entrepot.models.multinational.exhibits.numbers"
PaperRegression = Literal[
    "ols_restricted",
    "ols_unrestricted",
    "ppml_restricted",
    "ppml_unrestricted",
    "scale_iv",
    "scale_ols",
]


class Newcomer(Strict):
    """A country outside the economy, and what it must look like once it has joined."""

    region: str
    reference: str
    relative_wage: float = Field(gt=0)  # income per worker, over that of `reference`
    innovation_share: float = Field(gt=0, lt=1)


class Treaty(Strict):
    scenario: str
    host: str
    homes: tuple[str, ...] = Field(min_length=1)


class Platforms(Strict):
    sales: str  # a table of one country's affiliates' sales by destination
    home: str


class Globalisation(Exhibits):
    liberalisation: str  # the scenario of Table 5 and Table 2.2
    roy: str | None = None  # these three are variants
    fixed: str | None = None
    constant_returns: str | None = None
    treaty: Treaty | None = None
    gains: bool = True
    regions: str | None = None  # a table of labour and R&D, for costs in levels and Figure 7
    pairs: str | None = None  # a table of distances, for Figure 8
    platforms: Platforms | None = None
    newcomer: Newcomer | None = None
    # Where `paper` is given, its tables are shown beside the study's.
    paper: Literal["arry_2013", "wang_2016"] | None = None
    differences: tuple[str, ...] = ()
    regressions: dict[PaperRegression, str] = Field(default_factory=dict)

    def run(self, variant: str | None, scenario: str | None = None) -> str:
        return (scenario or self.liberalisation) + (f"@{variant}" if variant else "")

    def labor_markets(self) -> list[str]:
        """The runs of the liberalisation: the study's own, then under other labour markets."""
        return [self.liberalisation, *(self.run(v) for v in (self.roy, self.fixed) if v)]

    def check(self, study: Any) -> None:
        scenarios = [self.liberalisation, *([self.treaty.scenario] if self.treaty else [])]
        variants = filter(None, (self.roy, self.fixed, self.constant_returns))
        require_known(scenarios, study.scenarios, "scenario")
        require_known(variants, study.variants, "variant")
        require_known(self.regressions.values(), study.regressions, "regression")
        for run in (
            *self.labor_markets(),
            *(self.run(self.constant_returns, s) for s in scenarios),
        ):
            if run not in study.runs:
                scenario, variant = run.split("@")
                raise ValueError(f"the variant '{variant}' must include the scenario '{scenario}'")
        if (self.pairs or self.newcomer) and not self.regions:
            raise ValueError("'pairs' and 'newcomer' need 'regions', for costs in levels")
        if self.paper and study.data.simulate is not None:
            raise ValueError("'paper' compares with published results, which simulated data cannot")

    def published(self) -> tuple[Path, ...]:
        file = Path(__file__).parents[1] / "exhibits" / f"{self.paper}_multinational.csv"
        return (file,) if self.paper else ()

    def stages(self, study: Any) -> Mapping[str, Stage]:
        runs, sales = (self.liberalisation,), self.platforms.sales if self.platforms else None
        tables = tuple(filter(None, (self.regions, self.pairs, sales)))
        stages = {
            "fit": Stage(
                f"{_CODE}:fit",
                Needs(parameters=(), tables=tables, runs=runs),
                {"regions": self.regions, "pairs": self.pairs, "platforms": self.platforms},
            )
        }
        if self.gains:
            stages["gains"] = Stage(f"{_CODE}:openness", Needs(parameters=(), runs=runs))
        if self.newcomer and self.regions:
            stages["newcomer"] = Stage(
                f"{_CODE}:newcomer",
                Needs(parameters=(), tables=(self.regions,), runs=tuple(self.labor_markets())),
                {"regions": self.regions, "entry": self.newcomer},
            )
        return stages

"""The `exhibits` key: which of a study's results fill Wang's tables and figures."""

from pathlib import Path
from typing import Any

from pydantic import Field

from entrepot._strict import require_known
from entrepot.modeling.spec import BesidePaper

PUBLISHED = Path(__file__).parents[1] / "exhibits" / "wang_2016_headquarters.csv"


class HeadquartersGravity(BesidePaper):
    """An exhibit whose keys are left out is not shown."""

    PUBLISHED = PUBLISHED
    host: str
    estimation: str | None = None  # a `two_step` calibration: Tables 1.6-1.8, Figures 1.2-1.5
    likelihood: str | None = None  # a `likelihood` calibration, shown beside the two steps
    export_shares: str | None = None  # a table of region and share: Table 1.10
    untargeted: str | None = None  # the variant for Table 1.10, where the study matches the shares
    without_gravity: str | None = None  # the variant for every column "Ignoring HG"
    # Scenarios.
    closed_host: str | None = None  # no foreign affiliates in the host: Tables 1.11, 1.13, 1.14
    local_costs: str | None = None  # they have local firms' export costs: 1.11, 1.14, Figure 1.8
    local_iceberg: str | None = None  # only local firms' iceberg costs: Table 1.11
    closed_pair: str | None = None  # one home's affiliates leave the host: Table 1.12
    closed_world: str | None = None  # no affiliates anywhere: Table 1.15
    treaty: str | None = None  # Table 1.16 and Figure 1.9
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)  # of markets, in Table 1.11
    sensitivity: dict[str, str] = Field(default_factory=dict)  # further variants, by label

    def check(self, study: Any) -> None:
        scenarios = [self.closed_host, self.local_costs, self.local_iceberg]
        scenarios += [self.closed_pair, self.closed_world, self.treaty]
        require_known(filter(None, scenarios), study.scenarios, "scenario")
        variants = [self.without_gravity, self.untargeted, *self.sensitivity.values()]
        require_known(filter(None, variants), study.variants, "variant")
        for method, name in (("two_step", self.estimation), ("likelihood", self.likelihood)):
            known = [k for k, v in study.calibrations.items() if v.get("method") == method]
            require_known(filter(None, [name]), known, f"{method} calibration")
        super().check(study)

    def references(self) -> tuple[str, ...]:
        return (self.export_shares,) if self.export_shares else ()

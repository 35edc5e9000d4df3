"""The model's parameters. The defaults are those of the paper's sections 4 and 5."""

from typing import Literal, Self

from pydantic import Field, model_validator

from entrepot._strict import Strict


class Parameters(Strict):
    theta: float = Field(4.0, gt=0, description="shape of the Pareto productivity draws")
    sigma: float = Field(4.0, gt=1, description="elasticity of substitution across varieties")
    rho: float = Field(0.63, ge=0, lt=1, description="correlation of a firm's draws across hosts")
    labor_market: Literal["linear", "roy", "fixed"] = "linear"
    kappa: float = Field(3.0, ge=1, description="shape of workers' abilities; for `roy` alone")
    scale_elasticity: float = Field(0.0, ge=0, description="of productivity to production labour")
    deficits: Literal["removed", "world_share"] = "removed"
    numeraire: str | None = None

    @model_validator(mode="after")
    def _sales_are_finite(self) -> Self:
        if self.marketing_share < 0:
            raise ValueError(
                f"theta is {self.theta:g}, below sigma - 1 = {self.sigma - 1:g}, which makes the "
                "average firm's sales infinite. Raise theta or lower sigma"
            )
        return self

    @property
    def profit_share(self) -> float:
        """Profits over sales, which pay for innovation: η in (12)."""
        return self.production_share / self.theta

    @property
    def production_share(self) -> float:
        """Production workers' pay over sales: one over the markup."""
        return (self.sigma - 1) / self.sigma

    @property
    def marketing_share(self) -> float:
        """Marketing costs over sales (9). They are paid in the market."""
        share = 1 / self.sigma - self.profit_share
        return share if abs(share) > 1e-12 else 0.0

    @property
    def variety_elasticity(self) -> float:
        """Of the price index to the market's wage over its expenditure (B.5)."""
        return self.marketing_share / self.production_share

    @property
    def location_elasticity(self) -> float:
        """Of a firm's choice of host to cost: θ/(1−ρ)."""
        return self.theta / (1 - self.rho)

    @property
    def alpha(self) -> float:
        """θη/(1−ρ) of (2.23). Above one there are several equilibria."""
        return self.scale_elasticity * self.location_elasticity

    @property
    def rigidity(self) -> float:
        """1/κ. A linear labour market is the Roy model at κ = ∞, and a fixed one at κ = 1."""
        return {"linear": 0.0, "roy": 1 / self.kappa, "fixed": 1.0}[self.labor_market]

"""The model's parameters. The defaults are Wang's (Tables 1.6 to 1.8, sections 1.4 and 1.5.1)."""

from typing import Literal, Self

from pydantic import Field, model_validator

from entrepot._strict import Strict

# The vector D of (1.43): log distance, and three dummies.
TERMS = ("distance", "language", "income", "self")
ICEBERG = tuple(f"iceberg_{term}" for term in TERMS)
FIXED = tuple(f"fixed_{term}" for term in TERMS)
SHIPPING = tuple(f"shipping_{term}" for term in TERMS[:3])
DRAWS = ("sigma_xi", "sigma_eta", "rho")


class Parameters(Strict):
    sigma: float = Field(4.0, gt=1, description="elasticity of substitution across varieties")
    theta: float = Field(4.17, gt=0, description="shape of the Pareto productivity draws")
    beta: float = Field(0.35, gt=0, le=1, description="labour's share of production costs")
    sigma_xi: float = Field(3.55, ge=0, le=10, description="s.d. of the log demand shock")
    sigma_eta: float = Field(3.42, ge=0.01, le=10, description="s.d. of the log entry shock")
    rho: float = Field(0.94, ge=-1, le=1, description="correlation of the two log shocks")
    # (σ−1) log ζ on the ties between headquarters and destination (1.43).
    iceberg_distance: float = 0.13
    iceberg_language: float = -0.1
    iceberg_income: float = -0.4
    iceberg_self: float = -1.2
    # log Ξ on the same ties (1.47).
    fixed_distance: float = 0.1
    fixed_language: float = -0.4
    fixed_income: float = -0.95
    fixed_self: float = -1.6
    # log E on the ties between host and destination (1.47).
    shipping_distance: float = -0.18
    shipping_language: float = -0.88
    shipping_income: float = 0.25
    gravity: bool = Field(True, description="false sets ζ = Ξ = 1 before calibrating")
    # The paper does not say whether a country shares its own language and income.
    own_ties: bool = Field(True, description="false takes it that it does not")
    # The effects ι of (1.44) absorb affiliates' costs in their host, so no step estimates them.
    host_gravity: bool = Field(True, description="false gives them local firms' costs in the host")
    match_export_shares: bool = Field(
        False, description="true calibrates a factor on affiliates' ζ in each host's own market"
    )
    # Stands in where affiliates are not counted: their mean sales in the host, over what those
    # would be with no fixed cost of affiliates. At one there is no such cost.
    affiliate_size: float = Field(1.0, ge=1)
    affiliate_scale: float = Field(1.0, gt=0, description="multiplies the counts of affiliates")
    # Observed deficits are removed after calibrating, or stay as shares of world absorption. The
    # paper has none: it lets output move until the observed shares balance, `in_shares`.
    deficits: Literal["removed", "world_share", "in_shares"] = "removed"
    numeraire: str | None = None

    @model_validator(mode="after")
    def _finite_sales(self) -> Self:
        if self.theta <= self.sigma - 1:
            raise ValueError(
                f"theta ({self.theta:g}) must be above sigma - 1 ({self.sigma - 1:g}), "
                "or firms' average sales are infinite"
            )
        return self

    def values(self, names: tuple[str, ...]) -> list[float]:
        return [getattr(self, name) for name in names]

    @property
    def alpha(self) -> float:
        """The Pareto shape of sales, θ/(σ−1)."""
        return self.theta / (self.sigma - 1)

    @property
    def covariance(self) -> float:
        """Of log ξ and log η."""
        return self.rho * self.sigma_xi * self.sigma_eta

    @property
    def markup(self) -> float:
        return self.sigma / (self.sigma - 1)

    @property
    def profit_share(self) -> float:
        """Net profits (1.29) over sales, which Pareto draws make a constant."""
        return 1 / (self.alpha * self.sigma)

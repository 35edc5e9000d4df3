"""The model's parameters. The defaults are Fan's (Tables 3.5 to 3.8)."""

from typing import Literal

from pydantic import Field

from entrepot._strict import Strict

SKILLS = ("skilled", "unskilled")
AREAS = ("urban", "rural")
SECTORS = ("agriculture", "manufacturing", "equipment", "services")
TRADED = SECTORS[:3]

# The terms of (3.36) and (3.39). A coefficient is named `<skill>_<term>` or `trade_<term>`.
_BORDERS = ("other_city", "other_province", "other_region")
_DISTANCES = ("distance_city", "distance_province", "distance_region", "culture")
MIGRATION_TERMS = (*_BORDERS, "rural_urban", *_DISTANCES)
TRADE_TERMS = (*_BORDERS, "neighbour", *_DISTANCES)


class Parameters(Strict):
    theta: float = Field(4.0, gt=0, description="trade elasticity")
    rho: float = Field(0.4, ge=0, lt=1, description="correlation of a worker's draws")
    skilled_shape: float = Field(2.72, gt=1, description="ε(1−ρ), the shape of skilled wages")
    unskilled_shape: float = Field(2.88, gt=1, description="ε(1−ρ), the shape of unskilled wages")
    remittances: float = Field(0.1, ge=0, lt=1, description="λ, the share of pay spent at home")
    rho_kh: float = Field(0.67, gt=0, description="substitution of capital for skilled labour")
    rho_lkh: float = Field(1.67, gt=0, description="substitution of unskilled labour for the two")
    hukou_effect: float = Field(0.184, description="log inflow of migrants per point of reform")

    # In log points, and log points per 1,000 km
    skilled_other_city: float = 1.167
    skilled_other_province: float = 1.502
    skilled_other_region: float = 1.719
    skilled_rural_urban: float = 0.586
    skilled_distance_city: float = 0.378
    skilled_distance_province: float = 0.367
    skilled_distance_region: float = 0.215
    skilled_culture: float = 0.141
    unskilled_other_city: float = 1.192
    unskilled_other_province: float = 1.555
    unskilled_other_region: float = 1.812
    unskilled_rural_urban: float = 0.606
    unskilled_distance_city: float = 0.332
    unskilled_distance_province: float = 0.738
    unskilled_distance_region: float = 0.539
    unskilled_culture: float = 0.148
    trade_other_city: float = 0.0001
    trade_other_province: float = 1.0897
    trade_other_region: float = 1.2276
    trade_neighbour: float = -0.0648
    trade_distance_city: float = -0.0003
    trade_distance_province: float = 0.1836
    trade_distance_region: float = 0.0833
    trade_culture: float = 0.0
    foreign_agriculture: float = 0.93
    foreign_manufacturing: float = 0.75
    foreign_equipment: float = 0.67

    mobility: Literal["costly", "none"] = "costly"
    wages: Literal["per_worker", "per_efficiency_unit"] = "per_worker"
    port: Literal["nearest", "cheapest"] = "nearest"
    surpluses: Literal["removed", "kept"] = "removed"

    @property
    def shapes(self) -> tuple[float, float]:
        """ε(1−ρ) by skill."""
        return self.skilled_shape, self.unskilled_shape

    @property
    def epsilon(self) -> tuple[float, float]:
        """The migration elasticity by skill."""
        return self.skilled_shape / (1 - self.rho), self.unskilled_shape / (1 - self.rho)

    def coefficients(self, prefix: str, terms: tuple[str, ...]) -> dict[str, float]:
        return {term: getattr(self, f"{prefix}_{term}") for term in terms}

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

_MIGRATION = "A term of the log cost of migration, for this skill."
_TRADE = "A term of the log cost of trade between cities."
_FOREIGN = "The log cost of crossing the national border, in this sector."


class Parameters(Strict):
    theta: float = Field(4.0, gt=0, description="The trade elasticity.")
    rho: float = Field(
        0.4, ge=0, lt=1, description="The correlation of a worker's productivity across places."
    )
    skilled_shape: float = Field(
        2.72, gt=1, description="The Fréchet shape of this group's wages, ε(1−ρ)."
    )
    unskilled_shape: float = Field(
        2.88, gt=1, description="The Fréchet shape of this group's wages, ε(1−ρ)."
    )
    remittances: float = Field(
        0.1, ge=0, lt=1, description="The share of pay that a migrant spends at home."
    )
    rho_kh: float = Field(
        0.67,
        gt=0,
        description="The elasticity of substitution between equipment and skilled labour.",
    )
    rho_lkh: float = Field(
        1.67,
        gt=0,
        description="The elasticity of substitution between those two and unskilled labour.",
    )
    hukou_effect: float = Field(
        0.184, description="The rise in log migration per point of the index of Hukou reform."
    )

    # In log points, and log points per 1,000 km
    skilled_other_city: float = Field(1.167, description=_MIGRATION)
    skilled_other_province: float = Field(1.502, description=_MIGRATION)
    skilled_other_region: float = Field(1.719, description=_MIGRATION)
    skilled_rural_urban: float = Field(0.586, description=_MIGRATION)
    skilled_distance_city: float = Field(0.378, description=_MIGRATION)
    skilled_distance_province: float = Field(0.367, description=_MIGRATION)
    skilled_distance_region: float = Field(0.215, description=_MIGRATION)
    skilled_culture: float = Field(0.141, description=_MIGRATION)
    unskilled_other_city: float = Field(1.192, description=_MIGRATION)
    unskilled_other_province: float = Field(1.555, description=_MIGRATION)
    unskilled_other_region: float = Field(1.812, description=_MIGRATION)
    unskilled_rural_urban: float = Field(0.606, description=_MIGRATION)
    unskilled_distance_city: float = Field(0.332, description=_MIGRATION)
    unskilled_distance_province: float = Field(0.738, description=_MIGRATION)
    unskilled_distance_region: float = Field(0.539, description=_MIGRATION)
    unskilled_culture: float = Field(0.148, description=_MIGRATION)
    trade_other_city: float = Field(0.0001, description=_TRADE)
    trade_other_province: float = Field(1.0897, description=_TRADE)
    trade_other_region: float = Field(1.2276, description=_TRADE)
    trade_neighbour: float = Field(-0.0648, description=_TRADE)
    trade_distance_city: float = Field(-0.0003, description=_TRADE)
    trade_distance_province: float = Field(0.1836, description=_TRADE)
    trade_distance_region: float = Field(0.0833, description=_TRADE)
    trade_culture: float = Field(0.0, description=_TRADE)
    foreign_agriculture: float = Field(0.93, description=_FOREIGN)
    foreign_manufacturing: float = Field(0.75, description=_FOREIGN)
    foreign_equipment: float = Field(0.67, description=_FOREIGN)

    mobility: Literal["costly", "none"] = Field(
        "costly", description="With `none`, everyone stays where the data find them."
    )
    wages: Literal["per_worker", "per_efficiency_unit"] = Field(
        "per_worker",
        description="What the data's wages measure. The paper takes them to be "
        "`per_efficiency_unit`.",
    )
    port: Literal["nearest", "cheapest"] = Field(
        "nearest",
        description="The port that a city uses. `cheapest` counts provincial borders, and is "
        "chosen again after a shock.",
    )
    surpluses: Literal["removed", "kept"] = Field(
        "removed", description="What happens to cities' trade surpluses."
    )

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

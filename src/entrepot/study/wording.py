"""The keys of a study that change how its report words the results, and no number."""

from pydantic import Field

from entrepot._strict import Strict


class NameKeys(Strict):
    """What the report calls regions and sectors. The result files keep the codes."""

    regions: dict[str, str] = Field(
        default_factory=dict, description="The name to print for each region's code."
    )
    sectors: dict[str, str] = Field(
        default_factory=dict, description="The name to print for each sector's code."
    )

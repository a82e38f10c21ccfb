"""The keys that say how a tower is sized, for every unit and for a case's economics."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from unitops.contract import Efficiency, Field, Group, Length, UnitParameters
from unitops.contract.groups import Condition


class SizingParameters(UnitParameters):
    sizing_method: Literal["flooding", "vapor_velocity"] = Field(
        "flooding",
        title="Method for the diameter",
        description="Gives a tower's diameter: Fair's flooding, or the top vapour's velocity of Li et al.",
    )
    tray_spacing: Annotated[Length, Field(ge=0.15, le=1.0)] = Field(
        0.6, description="For the flooding velocity and the height"
    )
    flood_fraction: Efficiency = Field(
        0.8, title="Design fraction of flooding", description="The share of the flooding velocity to size for"
    )

    setting_groups: ClassVar = [
        Group("Tower sizing", "sizing_method", "tray_spacing", "flood_fraction", folded=True)
    ]
    applies_when: ClassVar[Mapping[str, Condition]] = {
        "flood_fraction": lambda p: p.sizing_method == "flooding"
    }

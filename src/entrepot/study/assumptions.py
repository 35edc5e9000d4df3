"""The keys of a study that list alternative assumptions, and the results to follow across them."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, TypeAdapter

from entrepot._strict import Strict
from entrepot.modeling.shock_keys import Names
from entrepot.modeling.values import Held, Value, is_link
from entrepot.models.builders import BUILDERS


class Assumption(Strict):
    """Changes to the study, after which all that rests on them runs again."""

    about: str | None = None
    topic: str | None = None  # shared by the alternatives to one choice
    options: dict[str, Any] = Field(default_factory=dict)  # of the builder or the simulator
    tables: dict[str, str | dict[str, Any]] = Field(default_factory=dict)
    regressions: dict[str, dict[str, Any]] = Field(default_factory=dict)
    calibrations: dict[str, dict[str, Any]] = Field(default_factory=dict)
    parameters: dict[str, Any] = Field(default_factory=dict)
    sizes: dict[str, Any] = Field(default_factory=dict)
    scenarios: dict[str, Any] = Field(default_factory=dict)
    held: Names = ()  # estimated parameters that keep the value which the study itself found
    runs: Names | None = None  # the results to solve again; None means all

    def applied(self, study: Mapping[str, Any]) -> dict[str, Any]:
        """The keys of `study` with these changes. Raises ValueError where one has no place."""
        keys = {k: v for k, v in study.items() if k != "assumptions"}
        keys["bands"] = {"method": "none"}
        data = keys["data"] = dict(_as_mapping(study["data"]))
        if self.options:
            place = "options" if data.get("build") else "simulate"
            if place == "simulate" and data.get(place) is None:
                raise ValueError("'options' are for a study whose data are built or simulated")
            data[place] = (data.get(place) or {}) | self.options
        made = {k: v for k, v in self.tables.items() if isinstance(v, dict)}
        accepted = BUILDERS[data["build"]].accepts if data.get("build") in BUILDERS else ()
        for name in sorted(self.tables.keys() - made.keys()):
            if name in study.get("tables", ()):
                raise ValueError(f"'{name}' is made by a recipe, so give the keys that change")
            place = "tables" if name in accepted else "replace"
            data[place] = (data.get(place) or {}) | {name: self.tables[name]}
        changed = {
            "tables": made,
            "regressions": self.regressions,
            "calibrations": self.calibrations,
        }
        for section, entries in changed.items():
            old = study.get(section, {})
            keys[section] = old | {name: old.get(name, {}) | new for name, new in entries.items()}
        for section in ("parameters", "sizes", "scenarios"):
            keys[section] = study.get(section, {}) | getattr(self, section)
        for name in self.held:
            link = TypeAdapter(Value).validate_python(study.get("parameters", {}).get(name))
            if not is_link(link) or name in self.parameters:
                raise ValueError(f"held: '{name}' must be estimated in the study, and not set here")
            keys["parameters"][name] = Held(link=link)
        return keys


def _as_mapping(data: Any) -> Mapping[str, Any]:
    return data if isinstance(data, Mapping) else {"folder": data}


class HeadlineKeys(Strict):
    """One row of counterfactuals.csv, whose range over the assumptions opens the report."""

    scenario: str
    variable: str
    region: str
    regime: str = "all"
    sector: str = "all"
    label: str | None = None

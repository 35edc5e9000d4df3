"""What a name in a shock stands for: a code, group, bloc or country. Imports nothing heavy."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from entrepot.errors import suggest
from entrepot.modeling.shock_countries import BLOCS, labels_of
from entrepot.sources.industries import goods_among

Groups = Mapping[str, Sequence[str]]
KINDS = ("goods", "services")

_BLOCS = {name.lower(): members for name, members in BLOCS.items()}
_SERVICE = re.compile(
    r"servic|serv\b|non.?trad|construction|retail|wholesale|financ|insurance|bank|real.?estate"
    r"|education|health|hotel|touris|travel|telecom|utilit|government|^transport(ation)?$|^trade$",
    re.IGNORECASE,
)


def is_group(name: str, groups: Groups) -> bool:
    return name in groups or name.lower() in _BLOCS


def services_among(sectors: Collection[str], goods: Collection[str] | None) -> list[str]:
    """Those that are not goods, or where that is unknown, whose names sound like services."""
    goods = goods_among(list(sectors)) if goods is None else goods
    return [s for s in sectors if (_SERVICE.search(s) if goods is None else s not in goods)]


@dataclass(frozen=True)
class Labels:
    """The codes that an economy has for one key of a shock."""

    key: str
    known: Collection[str]
    groups: Groups = field(default_factory=dict)  # the study's
    goods: Collection[str] | None = None  # by default, what the codes tell
    warn: Callable[[str], None] | None = None

    def of(self, name: str) -> list[str]:
        """The codes that `name` stands for. Raises ValueError where there is none."""
        if name in self.groups:
            return self._members(name)
        if name in self.known:
            return [name]
        lower = name.lower()
        if len(alike := [code for code in self.known if code.lower() == lower]) == 1:
            return alike
        if self._what == "sector" and lower in KINDS:
            return self._of_kind(lower)
        if self._what == "region" and lower in _BLOCS:
            return self._bloc(name)
        if self._what == "region" and len(same := labels_of(name, self.known)) == 1:
            return same
        hint = suggest(name, [*self.known, *self.groups])
        raise ValueError(f"unknown {self._what} '{name}' in '{self.key}'. {hint}")

    @property
    def _what(self) -> str:
        if self.key.endswith("regime"):
            return "regime"
        return "sector" if self.key.endswith(("sector", "industry")) else "region"

    def _members(self, group: str) -> list[str]:
        # Within its own list a group's name has its usual meaning, as in `EU: [EU, GBR]`.
        others = {name: members for name, members in self.groups.items() if name != group}
        inner = replace(self, groups=others)
        try:
            found = [code for member in self.groups[group] for code in inner.of(member)]
        except ValueError as error:
            raise ValueError(f"group '{group}': {error}") from None
        if group in self.known and group not in found:
            raise ValueError(f"'{group}' is both a group and a {self._what}. Rename the group.")
        return list(dict.fromkeys(found))

    def _of_kind(self, kind: str) -> list[str]:
        goods = goods_among(list(self.known)) if self.goods is None else self.goods
        if goods is None:
            raise ValueError(
                f"the sectors' codes do not say which are {kind}. List them in the study, as "
                f"`groups: {{sectors: {{{kind}: [...]}}}}`."
            )
        if found := [code for code in self.known if (code in goods) == (kind == "goods")]:
            return found
        raise ValueError(f"unknown sector '{kind}' in '{self.key}': the economy has no {kind}.")

    def _bloc(self, name: str) -> list[str]:
        members = {code: labels_of(code, self.known) for code in _BLOCS[name.lower()]}
        absent = [code for code, labels in members.items() if not labels]
        if len(absent) == len(members):
            raise ValueError(f"unknown region '{name}' in '{self.key}': the economy has no member.")
        if absent and self.warn:
            self.warn(
                f"'{name}' leaves out {', '.join(absent)}, which the economy does not have as "
                "regions. To confirm it, list the members under `groups`."
            )
        return [label for labels in members.values() for label in labels]

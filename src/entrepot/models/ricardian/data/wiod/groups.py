"""The user's grouping of countries or of industries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from entrepot.errors import StudyError, suggest


@dataclass(frozen=True)
class Groups:
    codes: list[str]  # the source's
    names: list[str]  # the groups'
    of: np.ndarray  # each code's group

    @property
    def matrix(self) -> np.ndarray:
        """[code, group] One where the code belongs to the group."""
        return np.eye(len(self.names))[self.of]


def make_groups(
    codes: Sequence[str], named: Mapping[str, Sequence[str]], others: str | None, option: str
) -> Groups:
    """The `named` groups in order. The other codes join `others`, or else stay apart."""
    group_of: dict[str, str] = {}
    for name, members in named.items():
        for code in members:
            if code not in codes:
                raise StudyError(f"{option}.{name}: WIOD has no '{code}'. {suggest(code, codes)}")
            if group_of.setdefault(code, name) != name:
                raise StudyError(f"{option}: '{code}' is in both '{group_of[code]}' and '{name}'.")
    for code in codes:
        if code not in group_of and others is None and code in named:
            raise StudyError(
                f"{option}: '{code}' names a group and also one of WIOD's own. List it among that "
                "group's members, or rename the group."
            )
        group_of.setdefault(code, others or code)
    names = list(dict.fromkeys(group_of.values()))
    return Groups(list(codes), names, np.array([names.index(group_of[code]) for code in codes]))

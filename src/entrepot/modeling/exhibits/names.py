"""What a reader calls an economy's regions and sectors. Imports nothing heavy."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from entrepot.modeling.shock_countries import BLOCS, country
from entrepot.sources.industries import NAMED_LISTS, listed_codes

_AGGREGATES = {"ROW": "Rest of the world", "RoW": "Rest of the world", "BNL": "Benelux"}
# Where Unicode's list is not what an economist writes
_CUSTOMARY = {
    "COD": "DR Congo",
    "COG": "Republic of the Congo",
    "HKG": "Hong Kong",
    "MAC": "Macao",
    "MMR": "Myanmar",
}
_UNMISTAKABLE = {"USA", "CHN", "DEU", "GBR", "JPN", "US", "CN"}
_WITH_THE = re.compile(
    r"(United (States|Kingdom|Arab Emirates)|Netherlands|Philippines|Bahamas|EU\d*|USA?|UK"
    r"|European Union|DR Congo|.* (Republic|Islands)|Re(st|public) of the .*)"
)


@dataclass(frozen=True)
class Names:
    """By code. A code that has no other name stands for itself."""

    regions: Mapping[str, str] = field(default_factory=dict)
    sectors: Mapping[str, str] = field(default_factory=dict)
    countries: Mapping[str, str] = field(default_factory=dict)  # ISO3, of the codes that are one

    def region(self, code: Any) -> str:
        return self.regions.get(code, str(code))

    def sector(self, code: Any) -> str:
        return self.sectors.get(code, str(code))

    def the(self, code: Any) -> str:
        """A region within a sentence, as in 'the United States'."""
        name = self.region(code)
        return f"the {name.replace('Rest of', 'rest of')}" if _WITH_THE.fullmatch(name) else name


def names_of(
    regions: Iterable[str],
    sectors: Iterable[str] = (),
    study: Any = None,
    provinces: Collection[str] = (),
) -> Names:
    """The names of all an economy's codes: a study's `names`, or else those that Entrepot knows.

    `provinces` are the regions that are known not to be countries.
    """
    regions, data = list(regions), study and study.data
    countries = _countries([code for code in regions if code not in provinces])
    named = {code: _country_name(iso3) for code, iso3 in countries.items() if _is_code(code)}
    if countries:
        named |= {code: name for code, name in _AGGREGATES.items() if code in regions}
    own_codes = data and data.build and data.tables.keys() & set(data.builder.unread)
    listed = data.builder.sector_names if data and data.build and not own_codes else None
    return Names(
        _distinct(regions, named | (study.names.regions if study else {})),
        _distinct(
            sectors := list(sectors),
            _industries(sectors, listed) | (study.names.sectors if study else {}),
        ),
        countries,
    )


def _is_code(label: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2,3}", label))


def _countries(labels: list[str]) -> dict[str, str]:
    """NOR is Norway among other countries' codes, but not beside SOU, and CA is not beside TX."""
    found = {label: iso3 for label in labels if (iso3 := country(label))}
    kept = {label: iso3 for label, iso3 in found.items() if len(label) > 3}
    if 2 * len(kept) <= sum(len(label) > 3 for label in labels):  # Georgia, among other states
        kept = {}
    for length, fewest in ((3, 3), (2, 10)):
        codes = [c for c in labels if len(c) == length and _is_code(c)]
        codes = [c for c in codes if c not in BLOCS and c not in _AGGREGATES]
        known = {code: found[code] for code in codes if code in found}
        large = known.keys() & {*_UNMISTAKABLE, *BLOCS["G20"]}
        sure = 4 * len(known) >= 3 * len(codes) and (large or len(known) >= fewest)
        kept |= {code: iso3 for code, iso3 in known.items() if sure or code in _UNMISTAKABLE}
    return kept


@cache
def _country_name(iso3: str) -> str:
    import iso3166
    from babel import Locale

    entry = iso3166.countries_by_alpha3[iso3]
    name = Locale("en").territories.get(entry.alpha2, entry.name)
    return _CUSTOMARY.get(iso3, name.replace("&", "and"))


def _industries(codes: list[str], listed: str | None) -> dict[str, str]:
    """From the builder's list, or from one that the codes plainly follow."""
    for path in NAMED_LISTS:
        known = dict(zip(listed_codes(path), listed_codes(path, "name"), strict=True))
        # c1 or S01 could be anyone's first sector, while few would think of C10T12.
        numbered = all(re.fullmatch(r"[A-Za-z]\d+", code) for code in known)
        shared = known.keys() & codes
        follows = set(known) == set(codes) if numbered else 3 * len(shared) >= 2 * len(known)
        if path == listed or follows:
            return known
    return {}


def _distinct(codes: list[str], names: Mapping[str, str]) -> dict[str, str]:
    """Two codes must not come to look the same."""
    shown = [names.get(code, code) for code in codes]
    return {
        code: name if shown.count(name) == 1 else f"{name} ({code})"
        for code, name in zip(codes, shown, strict=True)
        if name != code
    }

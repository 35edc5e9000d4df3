"""Countries by name or code, and the common blocs. Imports nothing heavy."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache

_EU = (
    "AUT BEL BGR CYP CZE DEU DNK ESP EST FIN FRA GRC HRV HUN IRL ITA LTU LUX LVA MLT NLD POL PRT "
    "ROU SVK SVN SWE"
)
_ASEAN = "BRN IDN KHM LAO MMR MYS PHL SGP THA VNM"
# The members on 1 January 2025. BRICS is the five of its name.
BLOCS = {
    name: tuple(members.split())
    for name, members in {
        **dict.fromkeys(("EU", "EU27", "European Union"), _EU),
        **dict.fromkeys(("USMCA", "NAFTA"), "CAN MEX USA"),
        "EU28": f"{_EU} GBR",
        "EFTA": "CHE ISL LIE NOR",
        "G7": "CAN DEU FRA GBR ITA JPN USA",
        "G20": "ARG AUS BRA CAN CHN DEU FRA GBR IDN IND ITA JPN KOR MEX RUS SAU TUR USA ZAF",
        "OECD": "AUS AUT BEL CAN CHE CHL COL CRI CZE DEU DNK ESP EST FIN FRA GBR GRC HUN IRL ISL "
        "ISR ITA JPN KOR LTU LUX LVA MEX NLD NOR NZL POL PRT SVK SVN SWE TUR USA",
        "BRICS": "BRA CHN IND RUS ZAF",
        "ASEAN": _ASEAN,
        "RCEP": f"{_ASEAN} AUS CHN JPN KOR NZL",
        "CPTPP": "AUS BRN CAN CHL GBR JPN MEX MYS NZL PER SGP VNM",
        "MERCOSUR": "ARG BOL BRA PRY URY",
        "GCC": "ARE BHR KWT OMN QAT SAU",
    }.items()
}

# What trade statistics write, and neither ISO nor Unicode's list does.
_CUSTOMARY = {
    "CHN": ("PRC", "People's Republic of China"),
    "CIV": ("Ivory Coast",),
    "CZE": ("Czech Republic",),
    "GBR": ("UK", "Britain", "Great Britain"),
    "GRC": ("EL",),
    "HKG": ("Hong Kong, China",),
    "KOR": ("Korea", "Korea, Rep.", "Republic of Korea"),
    "ROU": ("ROM",),
    "SVK": ("Slovak Republic",),
    "TUR": ("Turkey",),
    "TWN": ("Chinese Taipei",),
}


def _plain(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name.replace("&", "and")).casefold()
    return re.sub(r"[\W_]|^the ", "", letters)


@cache
def _iso3() -> dict[str, str]:
    import iso3166
    from babel import Locale

    english = Locale("en").territories
    return {
        _plain(name): c.alpha3
        for c in iso3166.countries
        for name in (
            *(c.alpha2, c.alpha3, c.name, c.apolitical_name, english.get(c.alpha2, c.name)),
            *_CUSTOMARY.get(c.alpha3, ()),
        )
    }


def country(name: str) -> str | None:
    """The ISO3 code of a name or a code."""
    return _iso3().get(_plain(name))


def labels_of(name: str, labels: Collection[str]) -> list[str]:
    """Those of an economy's `labels` that are the country `name`."""
    return _by_country(tuple(labels)).get(country(name) or "", [])


@lru_cache(maxsize=8)
def _by_country(labels: tuple[str, ...]) -> dict[str, list[str]]:
    # CA and IN are states where many labels of two letters are not countries.
    short = [label for label in labels if len(label) == 2]
    states = sum(country(label) is None for label in short) > len(short) / 4
    found: dict[str, list[str]] = {}
    for label in labels:
        if (code := country(label)) and not (states and len(label) == 2):
            found.setdefault(code, []).append(label)
    return found

"""Matplotlib's default font, cut down to its common characters.

A PDF embeds the letters that it uses. Picking them from all 6,000 of DejaVu Sans takes as long as
drawing the figure. So figures ask first for a small copy, and for the whole font behind it. The
copy is made once, and kept beside Matplotlib's own list of fonts.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.font_manager import FontProperties, findfont, fontManager

from entrepot._files import atomic, digest_of, sha256

WHOLE, SMALL = "DejaVu Sans", "DejaVu Sans, common characters"
_COMMON = [*range(0x20, 0x180), *range(0x391, 0x3CA), *map(ord, "–—‘’“”…€−∞≤≥")]  # Latin, Greek


def settings() -> dict[str, list[str]]:
    """For `rc_context`. A user who has chosen another font keeps it."""
    if Path(findfont(FontProperties())).name != "DejaVuSans.ttf":
        return {}
    with suppress(OSError):
        _register(Path(matplotlib.get_cachedir()))
        return {"font.family": [SMALL, *matplotlib.rcParams["font.family"]]}
    return {}


@cache
def _register(folder: Path) -> None:
    faces = [face for face in fontManager.ttflist if face.name == WHOLE]
    ours = [face for face in faces if Path(face.fname).is_relative_to(matplotlib.get_data_path())]
    fontManager.ttflist[:] += [
        replace(face, name=SMALL, fname=str(_cut(Path(face.fname), folder))) for face in ours
    ]


def _cut(whole: Path, folder: Path) -> Path:
    if "Oblique" in whole.name:  # seldom used
        return whole
    small = folder / f"entrepot-{digest_of(sha256(whole) + sha256(Path(__file__)))}.ttf"
    if not small.is_file():
        from fontTools import subset

        options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
        options.name_IDs = ["*"]  # its licence
        options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # for other scripts
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=_COMMON)
        with subset.load_font(str(whole), options) as font, atomic(small) as scratch:
            cutter.subset(font)
            font.save(scratch)
    return small

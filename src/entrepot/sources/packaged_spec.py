"""The data that are installed with linearmodels, as a study's data folder."""

from entrepot.sources.declarations import Builder

BUILDER = Builder(
    needs=(),
    function="entrepot.sources.packaged:build",
    tables=("card", "mroz", "provenance"),
    about="The samples `card` and `mroz` that come with linearmodels, for regressions.",
)

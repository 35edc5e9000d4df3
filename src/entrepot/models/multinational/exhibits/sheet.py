"""A study's results as its exhibits read them, and tables with the paper's figures beside them."""

from typing import cast

import pandas as pd

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.published import printed
from entrepot.modeling.exhibits.scorecard import Compared, compare
from entrepot.modeling.exhibits.table import Table
from entrepot.models.multinational.spec.exhibit_keys import Globalisation
from entrepot.models.multinational.spec.parameters import Parameters

ARRY, WANG = "arry_2013", "wang_2016"
CITATIONS = {ARRY: "Arkolakis, Ramondo, Rodríguez-Clare and Yeaple (2013)", WANG: "Wang (2016)"}
# These columns describe the data or repeat others, so the scorecard leaves them out.
_UNSCORED = ("innovation_share", "before share", "both difference")


class Sheet:
    def __init__(self, results: Results) -> None:
        self.results, self.layout = results, cast(Globalisation, results.study.layout)
        self.compared: list[Compared] = []  # grows as the tables are made

    def parameters(self, run: str) -> Parameters:
        return self.results.baselines[self.results.study.runs[run][1]].baseline.setup.parameters

    def change(self, run: str, variable: str) -> pd.Series:
        return self.results.totals(run, variable)["change_pct"]

    @property
    def published(self) -> pd.DataFrame:
        return pd.read_csv(self.layout.published()[0], dtype={"table": str})

    def paper(self, number: str) -> pd.DataFrame:
        return printed(self.layout.published()[0], number)

    def table(
        self,
        origin: tuple[str, str],
        title: str,
        frame: pd.DataFrame,
        headings: dict[str, str],
        notes: tuple[str, ...],
        digits: int = 2,
        part: str = "",
    ) -> Table:
        """The columns of `frame` in `headings`. `origin` is the paper and its table's number."""
        paper, number = origin
        name = "_".join(filter(None, ["table", *number.split("."), part]))
        title, shown = f"Table {number}. {title}", [key for key in headings if key in frame]
        rules = (len(frame) - 1,) if frame.index[-1] == "average" else ()
        if paper != self.layout.paper:
            ours = frame[shown].rename(columns=headings).rename_axis("Region").reset_index()
            return Table(name, title, ours, notes, digits, rules)
        theirs = self.paper(number).reindex(frame.index)
        columns = {("", "Region"): frame.index.to_series()}
        for key in shown:
            columns[headings[key], "Ours"] = frame[key]
            if key in theirs:
                columns[headings[key], "Paper"] = theirs[key]
        if number != "3":
            scored = [key for key in shown if key not in _UNSCORED]
            unchanged = 1 if number == "4" else 0  # its gains are ratios
            sides = (
                t.drop("average", errors="ignore").reindex(columns=scored) for t in (frame, theirs)
            )
            label = f"Table {number}" + f" ({part})" * bool(part) + " (less one)" * unchanged
            self.compared += compare(
                label, *(t.rename(columns=headings) - unchanged for t in sides)
            )
        source = f"Paper: {CITATIONS[paper]}, Table {number}, on other data and years."
        return Table(name, title, pd.DataFrame(columns), (*notes, source), digits, rules)

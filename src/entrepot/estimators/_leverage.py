"""Terms that rest on so few clusters, or rows, that no sandwich gives their error."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from entrepot.estimators._sample import Sample, listed

# Clusters, or as many equal ones as would have the same concentration. The second limit is for
# rows, and for a term that has no untreated zeros.
_FEW, _VERY_FEW = 5.5, 2.5


def few_treated(sample: Sample, terms: Sequence[str], load: np.ndarray | None) -> Iterator[str]:
    """Warnings for the terms that are concentrated in a few of many clusters.

    `load` [row, term] takes the outcome to the coefficients. A cluster's share of its squares is
    that cluster's partial leverage (MacKinnon, Nielsen and Webb 2023).
    """
    columns = {
        term: column
        for name in ("x", "endogenous")
        for term, column in zip(
            sample.blocks[name].terms, sample.blocks[name].values.T, strict=True
        )
    }
    stems = Counter(term.partition("[")[0] for term in terms if ":" not in term)
    named = zip(sample.spec.cluster, sample.clusters, strict=True)
    for name, codes in list(named) or [("", np.arange(sample.n))]:
        count, found = codes.max() + 1, {}
        for j, term in enumerate(terms):
            # The many dummies of one factor are controls.
            if term == "Intercept" or term not in columns or stems[term.partition("[")[0]] > 3:
                continue
            column = columns[term]
            sizes = [
                np.count_nonzero(np.bincount(codes, column != usual)) or count for usual in (0, 1)
            ]
            if load is not None:
                shares = np.bincount(codes, (load[:, j] / np.abs(load[:, j]).max()) ** 2)
                sizes.append(shares.sum() ** 2 / (shares @ shares))
            if min(sizes) < min(_FEW if name and not column.all() else _VERY_FEW, count / 2.5):
                found[term] = min(sizes)
        if found:
            least, unit = round(min(found.values())), "cluster" if name else "row"
            amount = f"one {unit}" if least == 1 else f"about {least} {unit}s"
            yield (
                f"{listed(list(found))} {'rests' if len(found) == 1 else 'rest'} on {amount} of "
                f"{count:,}{f' ({name})' if name else ''}, as when few are treated. The standard "
                "error is then too small, often by far, and a wild bootstrap does not mend it. "
                f"Compare the estimate with those from treating other {unit}s instead."
            )

"""An estimate as text to read."""

import textwrap

from entrepot.estimators.result import Estimate

_TITLES = {
    "outcome": "Coefficients",
    "selection": "Selection equation",
    "first_stage": "First stage",
    "combination": "Combinations",
    "marginal_effect": "Average marginal effects",
}
_COLUMNS = ["estimate", "std_error", "p_value", "ci_low", "ci_high"]
_NUMBER = "{:.6g}".format


def summary(result: Estimate) -> str:
    """The sample, a table for each equation and inference, the statistics and the remarks."""
    facts = {
        "Rows": f"{result.n:,}",
        "Dropped": ", ".join(f"{count:,} ({why})" for why, count in result.dropped.items()),
        "Fixed effects": ", ".join(result.absorb),
        "Clusters": ", ".join(result.cluster),
        "Weights": result.weights,
    }
    head = [f"{result.estimator} of {result.outcome}"]
    parts = ["\n".join(head + [f"{name}: {text}" for name, text in facts.items() if text])]
    tables = result.tidy().groupby(["equation", "dependent", "inference"], sort=False)
    for (equation, dependent, inference), rows in tables:
        title = _TITLES[equation] + (f" of {dependent}" if dependent != result.outcome else "")
        table = rows.set_index("term").rename_axis(None)[_COLUMNS].dropna(axis=1, how="all")
        parts.append(f"{title} ({inference})\n{table.to_string(float_format=_NUMBER, na_rep='')}")
    if result.tests is not None:
        parts.append(f"Tests\n{result.tests.to_string(index=False, float_format=_NUMBER)}")
    strength = {f"first_stage_f of {term}": value for term, value in result.first_stage_f.items()}
    parts.append("\n".join(f"{k}: {_NUMBER(v)}" for k, v in (result.statistics | strength).items()))
    remarks = [*result.notes, *(f"Warning: {text}" for text in result.warnings)]
    parts.append("\n".join(textwrap.fill(text, 100, subsequent_indent="  ") for text in remarks))
    return "\n\n".join(filter(None, parts))

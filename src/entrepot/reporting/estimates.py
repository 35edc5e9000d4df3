"""The report's section on the regressions."""

from entrepot._files import slug
from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.regressions import regression_table
from entrepot.modeling.exhibits.section import Picture, Section
from entrepot.modeling.exhibits.style import readable
from entrepot.modeling.exhibits.table import Table
from entrepot.reporting.regression_figures import regression_figures


def estimates_section(results: Results) -> Section:
    study, estimates = results.study, results.estimates
    items: list[str | Table | Picture] = [
        regression_table(slug(name), t.title, {c: estimates[c] for c in t.columns}, t.labels)
        for name, t in study.regression_tables.items()
    ]
    shown = {column for table in study.regression_tables.values() for column in table.columns}
    for name, estimate in estimates.items():
        stem = f"regression_{slug(name)}"
        if name not in shown:
            items.append(regression_table(stem, f"Regression '{name}'", {name: estimate}))
        for figure_name, figure in regression_figures(stem, estimate).items():
            what = readable(figure_name.removeprefix(f"{stem}_"))
            items.append(Picture(figure_name, f"{what}: regression '{name}'", figure))
    return Section("Estimates", items)


def first_estimate(results: Results) -> str:
    """The opening of a study of regressions alone: its first instrumented or plain term."""
    estimates = results.estimates
    name = next(
        (name for name in estimates if estimates[name].first_stage_f), next(iter(estimates))
    )
    estimate = estimates[name]
    terms = [
        *estimate.first_stage_f,
        *estimate.coefficients.index.drop("Intercept", errors="ignore"),
    ]
    term = next(iter(terms), "Intercept")
    return (
        f"In regression '{name}', the coefficient of {estimate.outcome} on {term} is "
        f"{estimate.coefficients[term]:.3g}, with standard error {estimate.std_errors[term]:.2g}."
    )

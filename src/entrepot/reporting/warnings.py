"""Every reason to doubt a study's results, in one list."""

import pyarrow.parquet as pq

from entrepot.analysis.results import Results
from entrepot.modeling.exhibits.words import joined

_UNSTABLE = "is unstable: a small disturbance grows instead of fading"


def study_warnings(results: Results) -> list[str]:
    # What a job repeats under an assumption, word for word, is said once.
    repeated = {
        f"Under the assumption '{name}': {text}"
        for name in results.assumptions
        for text in results.logged
    }
    found = [text for text in dict.fromkeys(results.logged) if text not in repeated]
    found += [
        f"The assumption '{name}' leaves some scenarios without a result. In {other.failure}"
        for name, other in results.assumptions.items()
        if other.failure
    ]
    found += [
        f"Under the assumption '{name}' an equilibrium {_UNSTABLE}."
        for name, other in results.assumptions.items()
        if any(solved.stability.stable is False for solved in other.baselines.values())
        or any(solved.stability.stable is False for solved in other.scenarios.values())
    ]
    calibrations: dict[str, list[str]] = {}
    for name, calibration in results.calibrations.items():
        lack = calibration.shortfall().replace("no", "No", 1)
        failure = [f"{lack}. {calibration.failure}"] if calibration.failure else []
        for text in (*failure, *calibration.warnings):
            calibrations.setdefault(text, []).append(f"'{name}'")
    for text, names in calibrations.items():
        found.append(f"Calibration{'s' * (len(names) > 1)} {joined(names)}: {text}")
    for variant, solved in results.baselines.items():
        label = f"The baseline of variant '{variant}'" if variant else "The baseline"
        if solved.stability.stable is False:
            found.append(
                f"{label} {_UNSTABLE}, so counterfactuals around it can have the wrong sign. "
                f"{solved.stability.advice}"
            )
        found += [f"{label}: {text}" for text in solved.review.warnings]
    for run, scenario in results.scenarios.items():
        baseline = results.baselines[results.study.runs[run][1]]
        if scenario.stability.stable is False and baseline.stability.stable is not False:
            found.append(f"The equilibrium of '{run}' {_UNSTABLE}. {scenario.stability.advice}")
        if scenario.solution.diagnostics.method == "relaxation":
            found.append(
                f"Scenario '{run}' was reached by gradual adjustment from the baseline. It may "
                "include a jump between equilibria, which a slightly smaller shock would not cause."
            )
    for exhibit in results.exhibits.values():
        found += getattr(exhibit, "warnings", ())
    for name, path in results.grids.items():
        if failed := pq.read_table(path, columns=["reason"], filters=[("status", "==", "failed")]):
            found.append(f"Grid '{name}': {len(failed):,} points failed. The first: {failed[0][0]}")
    by_text: dict[str, list[str]] = {}
    for name, estimate in results.estimates.items():
        for text in estimate.warnings:
            by_text.setdefault(text, []).append(f"regression '{name}'")
    for run, band in results.bands.items():
        for text in band.warnings:
            by_text.setdefault(text, []).append(f"'{run}'")
    return found + [f"In {', '.join(names)}: {text}" for text, names in by_text.items()]

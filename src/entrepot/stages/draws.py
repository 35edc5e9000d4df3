"""The sampler of a study's uncertain values."""

from collections.abc import Mapping
from dataclasses import replace

from entrepot._arrays import Array
from entrepot._lazy import resolve
from entrepot.analysis.draws import Recalibration, Sampler
from entrepot.modeling.values import FromCalibration, is_uncertain
from entrepot.stages.workspace import Workspace


def make_sampler(work: Workspace, variant: str) -> Sampler:
    study = work.study
    values = {k: v for k, v in (study.values(variant) | study.sizes).items() if is_uncertain(v)}
    direct = work.quantities(values)
    repeated: dict[str, dict[str, str]] = {}
    for name, value in values.items():
        if isinstance(value, FromCalibration) and study.method(value.calibration).redraw:
            repeated.setdefault(value.calibration, {})[name] = value.parameter or name
            del direct[name]
    calibrations = [_recalibration(work, name, names) for name, names in repeated.items()]
    return Sampler(direct, calibrations, study.bands.seed)


def _recalibration(work: Workspace, name: str, names: Mapping[str, str]) -> Recalibration:
    options, result = work.study.calibration(name), work.load("calibration", name)
    inputs = work.inputs(options.needs(), options.estimates())
    redraw = resolve(str(work.study.method(name).redraw))

    def again(fixed: Mapping[str, float], shifts: Array) -> tuple[dict[str, float], bool]:
        drawn = {k: replace(q, value=fixed.get(k, q.value)) for k, q in inputs.parameters.items()}
        return redraw(options, replace(inputs, parameters=drawn), result, shifts)

    uncertain = {k: q for k, q in inputs.parameters.items() if q.influence}
    return Recalibration(result.moments, uncertain, names, again)

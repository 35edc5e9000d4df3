"""The models. Each is a folder, registered here by one line."""

from entrepot._lazy import resolve
from entrepot.errors import StudyError, suggest
from entrepot.modeling.spec import ModelSpec

MODELS = {
    "firm_location": "entrepot.models.firm_location.spec:SPEC",
    "multinational": "entrepot.models.multinational.spec:SPEC",
    "headquarters": "entrepot.models.headquarters.spec:SPEC",
    "internal_geography": "entrepot.models.internal_geography.spec:SPEC",
    "offshore_rd": "entrepot.models.offshore_rd.spec:SPEC",
    "ricardian": "entrepot.models.ricardian.spec:SPEC",
}


def model_spec(name: str) -> ModelSpec:
    """What a study may say about the model `name`. This loads no numerical library."""
    if name not in MODELS:
        raise StudyError(f"unknown model '{name}'. {suggest(name, MODELS)}")
    return resolve(MODELS[name])

"""`entrepot init`: a small working study, with tables to edit."""

import json
import re
from contextlib import ExitStack
from pathlib import Path

from entrepot._files import PACKAGE, atomic
from entrepot._lazy import resolve
from entrepot.errors import EntrepotError
from entrepot.models import model_spec
from entrepot.study.project import load_study
from entrepot.tables.write import write_table

_OWN_FOLDER = """data: economy
provenance:  # once the tables are your own, mark them observed or imputed
  economy: {status: simulated, method: Drawn from the model as an example.}"""


def init(folder: Path, model: str, own_model: bool = False) -> None:
    names = ["study.yaml", "economy", *(["my_model.py"] if own_model else [])]
    for path in (folder / name for name in names):
        if path.exists():
            raise EntrepotError(f"{path} exists already. Choose another folder.")
    if not own_model and model_spec(model).simulator is None:
        raise EntrepotError(f"the model '{model}' has no starter. Try --own-model.")
    try:
        with ExitStack() as stack:
            study, economy, *code = (stack.enter_context(atomic(folder / name)) for name in names)
            if own_model:
                economy.mkdir()
                copies = {"study.yaml": study, "trade.csv": economy / "trade.csv"}
                for name, path in (copies | {"my_model.py": code[0]}).items():
                    path.write_bytes((PACKAGE / "commands" / "own_model" / name).read_bytes())
            else:
                _write_starter(model, study, economy)
            text = study.read_text("utf-8").replace("my_study", _name_after(folder), 1)
            study.write_text(text, "utf-8")
    except OSError as error:
        raise EntrepotError(f"cannot write to {folder}: {error.strerror}.") from None
    also = ", its model my_model.py" if own_model else ""
    print(f"Wrote {folder / 'study.yaml'}{also} and its tables. Give the study to `entrepot run`.")


def _name_after(folder: Path) -> str:
    """A study's name, as YAML. Two studies with one name could not share a folder of results."""
    name = re.sub(r"[^\w.-]+", "_", folder.resolve().name).strip("_.-")[:60] or "my_study"
    return json.dumps(name, ensure_ascii=False)


def _write_starter(model: str, file: Path, economy: Path) -> None:
    """A starter is a study on simulated data. Its tables are written out and put in their place."""
    spec, starter = model_spec(model), PACKAGE / "models" / model / "starter.yaml"
    study = load_study(starter)
    assert study.data and spec.simulator
    options = spec.simulator.options.model_validate(study.data.simulate)
    tables = resolve(spec.simulator.function)(options)
    named = [reference.removeprefix("data:") for reference in study.references()]
    text = re.sub(r"^data: .*$", _OWN_FOLDER, starter.read_text("utf-8"), flags=re.MULTILINE)
    file.write_text(text, "utf-8")
    for name in tables.keys() & {*spec.tables, *named}:
        write_table(tables[name], economy / f"{name}.csv")

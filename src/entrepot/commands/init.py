"""`entrepot init`: a small working study, with tables to edit."""

import re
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


def init(folder: Path, model: str) -> None:
    """A starter is a study on simulated data. Its tables are written out and put in their place."""
    spec = model_spec(model)
    starter = PACKAGE / "models" / model / "starter.yaml"
    study = load_study(starter)
    assert study.data and spec.simulator
    for path in (folder / "study.yaml", folder / "economy"):
        if path.exists():
            raise EntrepotError(f"{path} exists already. Choose another folder.")
    options = spec.simulator.options.model_validate(study.data.simulate)
    tables = resolve(spec.simulator.function)(options)
    named = [reference.removeprefix("data:") for reference in study.references()]
    text = re.sub(r"^data: .*$", _OWN_FOLDER, starter.read_text("utf-8"), flags=re.MULTILINE)
    try:
        with atomic(folder / "study.yaml") as file, atomic(folder / "economy") as economy:
            file.write_text(text, "utf-8")
            for name in tables.keys() & {*spec.tables, *named}:
                write_table(tables[name], economy / f"{name}.csv")
    except OSError as error:
        raise EntrepotError(f"cannot write to {folder}: {error.strerror}.") from None
    print(f"Wrote {folder / 'study.yaml'} and its tables. Give that file to `entrepot run`.")

"""A study with its places: where its tables are read and its results are written."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from entrepot._files import CONFIG, slug
from entrepot._strict import explain
from entrepot.errors import StudyError, suggest
from entrepot.study.inputs import Data, FileOptions
from entrepot.study.schema import Study
from entrepot.study.yaml_file import read_yaml
from entrepot.tables.schema import SUFFIXES, find_table

STUDIES = CONFIG / "studies"
SOURCES = "_sources"  # beside the studies' folders, which all share it


def bundled() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.yaml"))


def find_study(name: str | Path) -> Path:
    """The file of a bundled study's name, or of a path."""
    if Path(name).is_file():
        return Path(name).absolute()
    if str(name) in bundled():
        return STUDIES / f"{name}.yaml"
    if (Path(name) / "study.yaml").is_file():
        return Path(name).absolute() / "study.yaml"
    raise StudyError(
        f"'{name}' is neither a study file nor a bundled study. {suggest(str(name), bundled())}"
    )


def load_study(path: Path) -> Study:
    contents = read_yaml(path)
    if not isinstance(contents, dict):
        raise StudyError(f"{path} must hold keys such as 'name' and 'model'.")
    try:
        return Study.model_validate({k: v for k, v in contents.items() if v is not None})
    except ValidationError as error:
        raise StudyError(f"{path}: {explain(error)}") from None


@dataclass(frozen=True)
class Project:
    study: Study
    file: Path
    out: Path  # holds a folder for each study
    supplied: Path | None = None  # the folder for a study whose data are `supplied`

    @classmethod
    def open(cls, name: str | Path, out: Path, supplied: Path | None = None) -> "Project":
        file = find_study(name)
        return cls(load_study(file), file, out, supplied)

    @property
    def results(self) -> Path:
        return self.out / self.study.name

    def work(self, rule: str, name: str = "") -> Path:
        """What one job hands to the next. Private: its format may change with any release."""
        return self.results / "work" / rule / f"{slug(name)}.pkl"

    def shard(self, rule: str, name: str, number: int) -> Path:
        return self.work(rule, name).with_suffix("") / f"{number}.shard"

    def grid(self, name: str) -> Path:
        return self.results / "grids" / f"{slug(name)}.parquet"

    @property
    def generated(self) -> list[Path]:
        """The folders whose tables the workflow writes itself."""
        built = self.study.data is not None and self.study.data.generated
        return [self.results / "work", *([self.data] if built else [])]

    @property
    def data(self) -> Path:
        """The study's folder of tables."""
        data = self.study.data
        if data is None:
            raise StudyError(f"{self.file}: a table is named with 'data:', but there is no 'data'.")
        if data.generated:
            return self.results / "data"
        return self._own_folder(data)

    def _own_folder(self, data: Data) -> Path:
        folder = self.supplied if data.folder is None else self.file.parent / data.folder
        if folder is None:
            raise StudyError(
                f"the study '{self.study.name}' runs on your own tables. Give their folder with "
                f"--tables DIR (TABLES=DIR with make). {data.supplied}"
            )
        if not folder.is_dir():
            raise StudyError(f"{self.file}: the data folder {folder} does not exist.")
        return folder

    def locate(self, reference: str) -> Path:
        """The file of `data:NAME`, `table:NAME`, `supplied:NAME` or a path from the study.

        The name of a supplied table may be a pattern, such as `trade*`, that matches one.
        """
        place, _, name = reference.partition(":")
        if place == "supplied" and self.study.data and self.study.data.supplied:
            folder = self._own_folder(self.study.data)
            matches = [path for suffix in SUFFIXES for path in folder.glob(name + suffix)]
            if len(matches) != 1:
                raise StudyError(
                    f"{self.file}: {folder} must hold one table named '{name}', and has "
                    f"{len(matches)}. {self.study.data.supplied}"
                )
            return matches[0]
        if place == "table":
            if name not in self.study.tables:
                hint = suggest(name, self.study.tables)
                raise StudyError(f"{self.file}: '{name}' is not among the study's tables. {hint}")
            return self.results / "work" / "table" / f"{slug(name)}.parquet"
        if place == "data":
            if found := find_table(self.data, name):
                return found
            hint = suggest(name, [path.name.split(".")[0] for path in self.data.iterdir()])
            raise StudyError(f"{self.file}: {self.data} has no table '{name}'. {hint}")
        path = self.file.parent / reference
        if not path.is_file():
            beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
            hint = suggest(path.name, beside) if beside else ""
            raise StudyError(f"{self.file}: the file {path} does not exist. {hint}".strip())
        return path

    def options(self, path: Path) -> FileOptions:
        """How the study says that a file is to be read."""
        for reference, options in self.study.files.items():
            if self.locate(reference).resolve() == path.resolve():
                return options
        return FileOptions()

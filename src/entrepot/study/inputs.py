"""The keys of a study that say where its tables come from."""

from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationError, model_validator

from entrepot._strict import Strict, explain, require_known
from entrepot.estimators.spec import Specification
from entrepot.modeling.spec import Recipe
from entrepot.models.builders import BUILDERS
from entrepot.sources.declarations import Builder


class Located(Strict):
    """A part of a study that may name a Python file, relative to the study's folder."""

    _folder: Path = Path()

    def model_post_init(self, context: Any) -> None:
        self._folder = (context or {}).get("folder", Path())


class Data(Located):
    """The study's folder of tables: the user's own, built from public data, or simulated."""

    folder: str | None = None
    build: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)  # of the builder
    tables: dict[str, str] = Field(default_factory=dict)  # the user's own, for the builder
    simulate: dict[str, Any] | None = None
    supplied: str | None = None  # what the folder given with --tables must hold
    replace: dict[str, str] = Field(default_factory=dict)  # files to read in place of its tables

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        supplied = None if self.build else self.supplied  # a builder may take supplied tables
        if [self.folder, self.build, self.simulate, supplied].count(None) != 3:
            raise ValueError("give a folder, or one of 'build', 'simulate' and 'supplied'")
        if self.build:
            require_known(self.tables, self.builder.accepts, "table")
            try:
                self.build_options()
            except ValidationError as error:
                raise ValueError(f"options: {explain(error)}") from None
        elif self.options or self.tables:
            raise ValueError("'options' and 'tables' are for 'build'")
        return self

    @cached_property
    def builder(self) -> Builder:
        """The bundled builder that `build` names, or the one in the user's file."""
        if (name := str(self.build)).endswith(".py"):
            from entrepot.modeling.own.finding import builder_from_file

            return builder_from_file(self._folder / name)
        require_known([name], BUILDERS, "builder")
        return BUILDERS[name]

    @property
    def published(self) -> tuple[str, ...]:
        """The files of the catalogue that it is built from as they are, without a conversion."""
        return self.builder.files if self.build else ()

    def build_options(self) -> Strict:
        return self.builder.options.model_validate(self.options, context={"tables": self.tables})

    @property
    def conversions(self) -> tuple[str, ...]:
        """The converted public data that it is built from."""
        needs = self.builder.needs if self.build else ()
        return needs(self.build_options()) if callable(needs) else needs

    @property
    def generated(self) -> bool:
        return self.build is not None or self.simulate is not None


class FileOptions(Strict):
    """How to read one file, where it is ambiguous or names its columns in its own way."""

    columns: dict[str, str] = Field(default_factory=dict)
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class Mark(Strict):
    """Where an input came from."""

    status: Literal["observed", "imputed", "published", "simulated"]
    method: str


class MadeTable(Strict):
    """A table made by one of the model's recipes. Its other keys are that recipe's."""

    model_config = ConfigDict(extra="allow")

    recipe: str

    def references(self, recipe: Recipe) -> dict[str, str]:
        return {key: str(v) for key, v in (self.model_extra or {}).items() if key in recipe.tables}

    def options(self, recipe: Recipe) -> Strict:
        given = self.model_extra or {}
        require_known(given, [*recipe.tables, *recipe.options.model_fields], "key")
        if missing := [r for r in recipe.tables if r not in given and r not in recipe.optional]:
            raise ValueError(f"the recipe '{self.recipe}' needs the table '{missing[0]}'")
        return recipe.options.model_validate({k: given[k] for k in given.keys() - recipe.tables})


class Regression(Specification):
    data: str
    fitted: bool | None = None  # whether to write fitted values; by default, unless they are many

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            require_known(given, cls.model_fields, "key")
        return given


class RegressionTable(Strict):
    """Regressions side by side."""

    title: str
    columns: tuple[str, ...] = Field(min_length=1)
    labels: dict[str, str] = Field(default_factory=dict)

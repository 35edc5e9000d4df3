"""The registry says truly what each function reads, and is cheap to import."""

import subprocess
import sys

import pandas as pd
import pytest

from entrepot._files import CONFIG, sha256
from entrepot.models.builders import BUILDERS
from entrepot.sources.catalogue import catalogue
from entrepot.sources.conversions import CONVERSIONS
from entrepot.study.project import bundled, find_study, load_study


def is_light(program):
    check = "import sys; sys.exit(bool({'numpy', 'pandas', 'scipy'} & set(sys.modules)))"
    return subprocess.run([sys.executable, "-c", f"{program}; {check}"]).returncode == 0


def test_the_registries_and_fetching_import_no_numerical_library():
    assert is_light(
        "from entrepot.sources import conversions, fetch; import entrepot.models.builders"
    )


def test_every_file_named_is_in_the_catalogue():
    assert {file for each in CONVERSIONS.values() for file in each.files} <= set(catalogue())


def test_the_catalogue_describes_the_published_bytes(shared):
    for file, source in catalogue().items():
        path = shared / "data" / file
        assert (path.stat().st_size, sha256(path)) == (source.bytes, source.sha256), file


@pytest.mark.parametrize("name", CONVERSIONS)
def test_a_conversion_reads_its_code_lists_and_survives_parquet(name, traced_conversion, tmp_path):
    table, code_lists = traced_conversion(name)
    assert code_lists == set(CONVERSIONS[name].codes)
    table.to_parquet(tmp_path / "table.parquet", index=False)
    assert pd.read_parquet(tmp_path / "table.parquet").equals(table)  # assert_frame_equal is slow


@pytest.mark.parametrize("name", ["china_2007", "packaged"])
def test_a_builder_reads_its_code_lists_and_writes_its_tables(name, converted, traced):
    builder = BUILDERS[name]
    tables, code_lists = traced(builder.function, {need: converted(need) for need in builder.needs})
    assert set(tables) == set(builder.tables)
    assert code_lists == set(builder.codes)


@pytest.mark.parametrize("name", BUILDERS)
def test_a_builders_spec_is_light_and_names_what_exists(name):
    builder = BUILDERS[name]
    assert is_light(f"from entrepot.models.builders import BUILDERS; BUILDERS[{name!r}]")
    assert [path for path in builder.codes if not (CONFIG / path).is_file()] == []
    if not callable(builder.needs):
        assert set(builder.needs) <= set(CONVERSIONS)


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_study_asks_for_conversions_that_exist(name):
    data = load_study(find_study(name)).data
    assert set(data.conversions if data else ()) <= set(CONVERSIONS)

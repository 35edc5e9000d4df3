"""Finding a user's model, following its imports, and carrying it between processes."""

import os
import pickle
import subprocess
import sys

import pytest

import entrepot
from entrepot.errors import StudyError
from entrepot.models import model_spec
from entrepot.study.project import Project, load_study
from entrepot.workflow.code import users_libraries
from entrepot.workflow.plan import Plan

GROWTH = {"shock": "productivity", "factor": 2}
# The model imports `random`, a module of its own, only when its equations run.
HELPED = (
    ("    price = (wage / productivity)", "    import random\n    price = (wage / boost)"),
    ("import random\n", "import random\n    boost = productivity ** random.power()\n"),
    ('return {"income_0"', 'from parts.kinds import Note\n    return {"note": Note(), "income_0"'),
)


def helped(starter, name, power):
    folder = starter(*HELPED, name=name)
    (folder / "random.py").write_text("import parts.deep\npower = lambda: parts.deep.POWER\n")
    (folder / "parts").mkdir()
    (folder / "parts" / "deep.py").write_text("from .deeper import POWER\n")
    (folder / "parts" / "deeper.py").write_text(f"POWER = {power}\n")
    (folder / "parts" / "kinds.py").write_text("class Note: ...\n")
    (folder / "unused.py").write_text("")
    return folder


def solved(folder):
    return entrepot.solve_baseline(folder / "my_model.py", folder / "economy")


def gain(world):
    return world.counterfactual(GROWTH)["change_pct"][0]


def test_the_files_are_those_imported_however_indirectly(starter):
    folder = helped(starter, "a", 1)
    files = load_study(folder / "study.yaml").spec.files
    assert {path.relative_to(folder).as_posix() for path in files} == {
        "my_model.py",
        "random.py",
        *(f"parts/{name}.py" for name in ("deep", "deeper", "kinds")),
    }


def test_two_projects_with_the_same_names_stay_apart(starter):
    first, second = solved(helped(starter, "a", 1)), solved(helped(starter, "b", 2))
    assert [gain(first), gain(second), gain(first)] == pytest.approx([100, 300, 100])
    assert hasattr(sys.modules["random"], "shuffle")


def test_an_edit_of_the_same_size_and_time_counts(starter):
    folder = helped(starter, "a", 1)
    assert gain(solved(folder)) == pytest.approx(100)
    file = folder / "parts" / "deeper.py"
    was = file.stat()
    file.write_text("POWER = 3\n")
    os.utime(file, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert gain(solved(folder)) == pytest.approx(700)
    assert not list(folder.rglob("__pycache__"))


def test_reruns_follow_the_imported_files_and_not_the_folder(starter, tmp_path):
    def digest(folder):
        plan = Plan(Project.open(folder, folder / "results"))
        return next(job.digest for job in plan.jobs.values() if job.rule == "scenario")

    same, other, edited = (helped(starter, f"{i}/a", power) for i, power in enumerate((1, 1, 2)))
    (other / "unused.py").write_text("changed = True")
    assert digest(same) == digest(other) != digest(edited)


def test_a_new_version_of_a_library_that_only_the_model_imports_reruns_it(
    starter, tmp_path, monkeypatch
):
    def digest(version):
        site = tmp_path / version
        (record := site / f"some_tool-{version}.dist-info").mkdir(parents=True, exist_ok=True)
        (record / "METADATA").write_text(f"Name: some-tool\nVersion: {version}\n")
        (record / "top_level.txt").write_text("tool\n")
        monkeypatch.setattr(sys, "path", [str(site), *installed])
        users_libraries.cache_clear()
        plan = Plan(Project.open(folder, folder / "results"))
        return next(job.digest for job in plan.jobs.values() if job.rule == "scenario")

    folder, installed = starter(), sys.path
    with (folder / "my_model.py").open("a") as model:
        model.write("\n\ndef later():\n    from tool.parts import something\n")
    assert digest("1.0") == digest("1.0") != digest("1.1")


def test_a_study_read_twice_still_pickles(starter):
    file = starter() / "study.yaml"
    first, _ = load_study(file).spec, load_study(file).spec
    assert pickle.loads(pickle.dumps(first)).parameters({}) == first.parameters({})


def test_a_pickle_opens_in_a_cold_process_after_a_move(starter, tmp_path):
    folder = helped(starter, "a", 2)
    world = solved(folder)
    (folder / "world.pkl").write_bytes(pickle.dumps((world, world._spec.parameters({}))))
    moved = folder.rename(tmp_path / "else where")
    program = (
        "import pickle, pathlib, sys; from entrepot.study.project import load_study\n"
        "folder = pathlib.Path(sys.argv[1]); spec = load_study(folder / 'study.yaml').spec\n"
        "world, parameters = pickle.loads((folder / 'world.pkl').read_bytes())\n"
        "assert parameters == spec.parameters({})\n"
        f"print(world.counterfactual({GROWTH})['change_pct'][0])"
    )
    done = subprocess.run([sys.executable, "-c", program, moved], cwd="/", capture_output=True)
    assert float(done.stdout or "nan") == pytest.approx(300), done.stderr


def test_an_installed_package_offers_a_model(starter, tmp_path, monkeypatch):
    folder = starter(name="offered_models")
    (folder / "__init__.py").write_text("")
    record = tmp_path / "offered-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: offered\nVersion: 1\n")
    (record / "entry_points.txt").write_text(
        "[entrepot.models]\narm = offered_models.my_model:model"
    )
    monkeypatch.syspath_prepend(tmp_path)
    world = pickle.loads(pickle.dumps(entrepot.solve_baseline("arm", folder / "economy")))
    assert gain(world) == pytest.approx(100)
    assert model_spec("arm").files == (folder / "__init__.py", folder / "my_model.py")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("my_modl.py", "Did you mean 'my_model.py'"),
        ("my_model", "write 'my_model.py'"),
        ("empty.py", "must define one model"),
    ],
)
def test_a_model_that_is_not_there(starter, name, message):
    folder = starter()
    (folder / "empty.py").write_text("")
    with pytest.raises(StudyError, match=message):
        model_spec(name, folder)


def test_declaring_a_model_imports_no_numerical_library():
    program = "import sys; from entrepot.modeling import Model, Equal, builder; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout
    assert not {b"numpy", b"pandas"} & set(loaded.split())

"""What jobs ask of a cluster, and the groups that the Slurm profile puts them in."""

from graphlib import TopologicalSorter

import pytest
import yaml
from support import ROOT, copy_case

from entrepot.study.project import STUDIES, Project, load_study
from entrepot.workflow.demand import LEAST_MEGABYTES, LEAST_MINUTES, Demand, demand
from entrepot.workflow.plan import Plan
from entrepot.workflow.sources import source_jobs

SNAKEMAKE_MEGABYTES = 250  # allowed for the two of its processes that wrap a job under Slurm


def plan_of(folder, **changes):
    return Plan(Project.open(copy_case("firm_location", folder, **changes), folder / "out"))


def with_grid(folder, points, /, **grid):
    axes = {"strength": {"start": 0, "stop": 1, "points": points}}
    return plan_of(folder, grids={"Sweep 1": {"scenario": "tariffs", "axes": axes} | grid})


def job_of(plan, rule):
    return next(job for job in plan.jobs.values() if job.rule == rule)


def asks(plan, rule):
    return demand(job_of(plan, rule), plan)


def grow(path, megabytes):
    """A sparse file, which is no valid table: only its size may be looked at."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.truncate(int(megabytes * 1e6))


@pytest.mark.parametrize(
    ("tables", "baseline", "peaks"),
    [
        (7.2, 9.3, {"baseline": 220, "scenario": 183, "grid_shard": 172}),
        (97.5, 160.5, {"baseline": 680, "scenario": 646, "grid_shard": 586}),
    ],
)
def test_memory_covers_the_measured_peaks_without_waste(tmp_path, tables, baseline, peaks):
    plan = with_grid(tmp_path, 10)
    grow(tmp_path / "economy" / "trade.csv", tables)
    grow(plan.project.work("baseline"), baseline)
    for rule, peak in peaks.items():
        used = peak + SNAKEMAKE_MEGABYTES
        assert 1.5 * used < asks(plan, rule).megabytes < 3 * used


def test_an_input_counts_once_it_exists(tmp_path):
    plan = plan_of(tmp_path, data={"simulate": {}})
    assert asks(plan, "baseline") == Demand(LEAST_MEGABYTES, LEAST_MINUTES)
    extra = []
    for megabytes in (100, 1000):
        grow(plan.project.data / "trade.csv", megabytes)
        extra.append(asks(plan, "baseline").megabytes - LEAST_MEGABYTES)
    assert extra[1] == 10 * extra[0] > 0
    assert asks(plan, "baseline").minutes > LEAST_MINUTES


def test_a_compressed_table_counts_for_more_than_its_bytes(tmp_path):
    plan = plan_of(tmp_path, data={"simulate": {}})
    grow(plan.project.data / "trade.csv", 50)
    plain = asks(plan, "baseline")
    (plan.project.data / "trade.csv").rename(plan.project.data / "trade.csv.gz")
    assert asks(plan, "baseline").megabytes > plain.megabytes + 1000


def test_a_shards_time_follows_its_points_and_the_economy(tmp_path):
    def extra(points, shard_size):
        plan = with_grid(tmp_path, points, shard_size=shard_size)
        grow(plan.project.work("grid_points", "Sweep 1"), points * 60e-6)
        assert asks(plan, "grid_shard").megabytes == asks(plan, "baseline").megabytes
        return asks(plan, "grid_shard").minutes - LEAST_MINUTES

    assert extra(6000, 600) == extra(60_000, 600) == 5
    assert extra(6000, 6000) == extra(1_200_000, 600) == 50  # at most 200 shards

    plan = with_grid(tmp_path, 1_000_000)
    grow(tmp_path / "economy" / "trade.csv", 97.5)
    assert asks(plan, "grid_shard").minutes * 60 > 5000 * 0.6  # seconds a point, as measured


@pytest.mark.parametrize(("rows", "in_a_shard"), [(1200, 600), (600_000, 3000)])
def test_a_table_of_points_gets_the_time_of_a_product_or_more(tmp_path, rows, in_a_shard):
    (tmp_path / "points.csv").write_text("strength\n" + "1\n" * rows)
    listed = with_grid(tmp_path, 1, axes={}, points="points.csv", shard_size=600)
    product = with_grid(tmp_path, in_a_shard, shard_size=in_a_shard)
    least = asks(product, "grid_shard").minutes
    assert least <= asks(listed, "grid_shard").minutes < 4 * least


def test_draws_get_time_by_their_shards_and_their_band_memory_by_their_results(tmp_path):
    def plan(shard_size):
        rho = {"value": 0.5, "std_error": 0.1, "source": "a guess"}
        bands = {"method": "draws", "draws": 2000, "shard_size": shard_size}
        return plan_of(tmp_path, parameters={"rho": rho}, bands=bands)

    few, many = plan(100), plan(1000)
    for rule in ("draws", "grid_shard"):
        assert asks(many, rule).minutes > asks(few, rule).minutes
    before = asks(few, "band").megabytes
    store = few.project.work("grid_store", "@tariffs").with_suffix("")
    grow(store / "context" / "part-0.parquet", 100)
    assert asks(few, "band").megabytes > before + 2000


def test_gathering_a_grid_grows_with_its_results_up_to_a_batch(tmp_path):
    plan, asked = with_grid(tmp_path, 10), []
    store = plan.project.work("grid_store", "Sweep 1").with_suffix("")
    for megabytes in (1, 100, 2600):
        grow(store / "context" / "part-0.parquet", megabytes)
        asked.append(asks(plan, "gather_grid").megabytes)
    assert asked[0] < 1710 < asked[1] == asked[2]  # the peak measured on 100 MB


def test_each_retry_doubles_both():
    assert [Demand(1000, 10).on_attempt(n) for n in (1, 3)] == [Demand(1000, 10), Demand(4000, 40)]


def test_public_data_needs_no_plan(tmp_path):
    job = next(job for job in source_jobs(tmp_path) if job.rule == "convert")
    before = demand(job)
    grow(job.upstream[0], 100)
    assert demand(job).megabytes > before.megabytes


def self_contained():
    studies = {file: load_study(file) for file in sorted(STUDIES.glob("*.yaml"))}
    return [file for file, study in studies.items() if not (study.data and study.data.supplied)]


@pytest.mark.parametrize("file", self_contained(), ids=lambda file: file.stem)
def test_every_bundled_job_has_a_demand_and_no_group_waits_for_itself(tmp_path, file):
    plan = Plan(Project.open(file, tmp_path))
    assert all(demand(job, plan).minutes < 12 * 60 for job in plan.jobs.values())

    profile = yaml.safe_load((ROOT / "envs" / "slurm" / "config.yaml").read_text("utf-8"))
    unit = {
        path: profile["groups"].get(job.rule, key)
        for key, job in plan.jobs.items()
        for path in job.outputs
    }
    graph = TopologicalSorter()
    for job in plan.jobs.values():
        graph.add(unit[job.outputs[0]], *(unit[path] for path in job.upstream if path in unit))
    graph.prepare()  # raises on a cycle

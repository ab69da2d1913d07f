import os

import psutil
import pytest

from setpc_sumo.batch.code_hash import differences_here, installed_versions
from setpc_sumo.errors import RunError
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.studies.compare.comparing import compare

distributed = pytest.importorskip("distributed")


def local_cluster(folder, **options):
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(**addresses, local_directory=str(folder / "dask"), **options)


def traffic_table(comparison):
    table = comparison.to_pandas("runs")
    return table.drop(columns=[column for column in table if column.startswith("solve_time")])


def test_a_cluster_gives_the_local_table_though_a_worker_is_killed(tmp_path):
    scenario = load_scenario("merge", {"end_s": 210, "fixed.rate_veh_h": 250})
    common = {"controllers": ["none", "fixed"], "seeds": range(1, 9), "report": False}
    local = compare(scenario, out=tmp_path / "local", jobs=1, **common)
    killed = []
    with local_cluster(tmp_path, n_workers=2, threads_per_worker=2) as cluster:

        def kill_a_busy_worker(done, total):
            busy = [worker for worker in cluster.scheduler.workers.values() if worker.processing]
            if done and busy and not killed:
                killed.append(psutil.Process(busy[0].pid))
                killed[0].kill()

        remote = compare(
            scenario,
            out=tmp_path / "remote",
            scheduler=cluster.scheduler_address,
            progress=kill_a_busy_worker,
            **common,
        )
        descendants = psutil.Process().children(recursive=True)
        alive = [process for process in descendants if process.status() != psutil.STATUS_ZOMBIE]
        assert not [process for process in alive if "batch.workers" in str(process.cmdline())]
    assert killed
    assert remote.record["status"] == "complete", remote.record["warnings"]
    assert traffic_table(remote).equals(traffic_table(local))


def test_a_worker_notices_that_it_has_other_code():
    versions = installed_versions()
    assert differences_here(versions) == []
    found = differences_here(versions | {"errors.py": "0", "libsumo": "0.1"})
    assert found == [f"libsumo ({versions['libsumo']}, not 0.1)", "errors.py"]


@pytest.mark.skipif(os.name == "nt", reason="the other SUMO is a shell script")
def test_a_worker_with_another_sumo_is_refused(tmp_path):
    (program := tmp_path / "bin" / "sumo").parent.mkdir()
    program.write_text("#!/bin/sh\necho 'Eclipse SUMO sumo Version 1.18.0'\n")
    program.chmod(0o755)
    with (
        local_cluster(tmp_path, n_workers=1, env={"SUMO_HOME": str(tmp_path)}) as cluster,
        pytest.raises(RunError, match=r"another version of SUMO \(1\.18\.0, not 1\."),
    ):
        compare("merge", ["none"], seeds=[1], out=tmp_path / "out", scheduler=cluster.scheduler_address)

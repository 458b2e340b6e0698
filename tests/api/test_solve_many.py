import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from distributed import Client, LocalCluster

import fzn_solver

SCENARIOS = [{"demand": [2, 3]}, {"demand": [1, -1]}, {"demand": [2, 30], "setup_cost": 7}, {"demnd": [1]}]


def check(**arguments):
    plans = fzn_solver.solve_many(iter(SCENARIOS), setup_cost=10, holding_cost=1, **arguments)
    assert [(plan.status, plan.cost) for plan in plans] == [
        ("optimal", 13),
        ("error", None),
        ("optimal", 14),
        ("error", None),
    ]
    assert "demand in period 2 is -1" in plans[1].message


def test_this_machines_cores_with_a_progress_bar(capsys):
    check()
    assert "4/4" in capsys.readouterr().err


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check(executor=pool, progress=False)


def test_a_dask_cluster():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        check(executor=client.get_executor(), progress=False)

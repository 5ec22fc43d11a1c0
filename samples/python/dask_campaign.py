"""A Monte Carlo campaign on Dask distributed.

    python dask_campaign.py --drops 1000 [--scheduler ADDRESS] [--out campaign.csv]

Each worker runs its own server and makes its networks from seeds, so only seeds and a few numbers cross the cluster.
"""

import argparse

import distributed
import numpy as np

import risgrpc


class LocalServer(distributed.WorkerPlugin):
    """Gives every worker a server, also a worker that joins later or is restarted."""

    name = "risgrpc"

    def setup(self, worker: distributed.Worker) -> None:
        self.client = risgrpc.Client.local("--max-concurrent-solves", worker.state.nthreads)

    def teardown(self, worker: distributed.Worker) -> None:
        self.client.close()


def solve_drop(seed: int) -> tuple[str, tuple[int, float, float]]:
    worker = distributed.get_worker()
    client = worker.plugins[LocalServer.name].client
    result = client.optimize(client.generate_network(seed=seed), domain="2bit")
    return worker.address, (seed, result.no_ris_total_load, result.total_load)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--drops", type=int, default=200)
    parser.add_argument("--scheduler", help="default: two workers on this machine")
    parser.add_argument("--out", help="a CSV file for the loads of each drop")
    arguments = parser.parse_args()

    local = dict(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with distributed.Client(arguments.scheduler) if arguments.scheduler else distributed.Client(**local) as cluster:
        # Older releases of Dask know only the second name.
        (getattr(cluster, "register_plugin", None) or cluster.register_worker_plugin)(LocalServer())
        workers, rows = zip(*cluster.gather(cluster.map(solve_drop, range(arguments.drops), retries=2)))

    if arguments.out:
        np.savetxt(arguments.out, rows, "%.17g", ",", header="seed,no_ris_total_load,total_load", comments="")
    _, without, with_surfaces = np.median(rows, axis=0)
    print(f"{len(rows)} drops on {len(set(workers))} workers")
    print(f"Median total load: {with_surfaces:.3f} with 2-bit surfaces, {without:.3f} without")


if __name__ == "__main__":
    main()

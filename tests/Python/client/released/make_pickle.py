"""Pickles one object of each kind. At a release, run it with that package: make_pickle.py ADDRESS FILE."""

import pickle
import sys
from pathlib import Path

import numpy as np

import risgrpc

# With the coefficient -1j, the channel is 1 + 2 = 3. At an SNR of 9 x 7 = 63, it carries 6 bit/s/Hz: a load of 0.5.
network = risgrpc.Network(
    direct=[[1]],
    bs_to_ris=[[[2j]]],
    ris_to_ue=np.ones((1, 1)),
    axes={"ris_to_ue": "user element"},
    conjugate="ris_to_ue",
    tx_power=7,
    noise_power=1,
    demand=3,
)
with risgrpc.Client(sys.argv[1]) as client:
    saved = {
        "network": network,
        "generated": client.generate_network(cells=1, users_per_cell=2, surfaces_per_cell=1, elements_per_surface=2),
        "result": client.optimize(network, domain="2bit", on_iteration=id),
        "evaluation": client.evaluate(network),
        "server_info": client.server_info(),
        "error": client.optimize_many([network.replace(demand=-1)])[0],
        "domains": [risgrpc.Grouped(risgrpc.Discrete(4), [0]), risgrpc.Codebook([1, -1j]), risgrpc.Fixed(-1j)],
        "clients": [risgrpc.Client("127.0.0.1:1", timeout=5), risgrpc.AsyncClient("127.0.0.1:1")],
        "names": {name: getattr(risgrpc, name) for name in risgrpc.__all__ if name != "Domain"},
    }
if hasattr(risgrpc, "RateTable"):
    saved["rates"] = [risgrpc.Shannon(max_rate=2), risgrpc.RateTable([0], [2])]
Path(sys.argv[2]).write_bytes(pickle.dumps(saved, protocol=4))

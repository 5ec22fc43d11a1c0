"""What earlier releases pickled, with released/make_pickle.py, still loads and works."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from client_support import python

import risgrpc

FOLDER = Path(__file__).parent / "released"


def load(release):
    return pickle.loads((FOLDER / f"{release}.pickle").read_bytes())


@pytest.fixture(params=["1.0", "1.1"])
def saved(request):
    return load(request.param)


def test_every_public_class_and_function_is_found(saved):
    assert "Network" in saved["names"]
    assert saved["names"] == {name: getattr(risgrpc, name) for name in saved["names"]}


def test_a_network_can_be_solved_and_keeps_its_layout(client, saved):
    network = saved["network"]

    for domain in saved["domains"]:
        assert client.optimize(network, domain=domain).total_load == pytest.approx(0.5)
    assert network.replace(ris_to_ue=[[1j]]).ris_to_ue.tolist() == [[[-1j]]]


def test_a_generated_network_keeps_its_positions(client, saved):
    lighter = saved["generated"].replace(demand=1)

    assert lighter.user_positions.shape == (2, 2)
    assert client.evaluate(lighter).user_rates.tolist() == [1, 1]


def test_answers_keep_their_values(saved):
    result = saved["result"]

    assert result.total_load == pytest.approx(0.5)
    assert result.state_indices.tolist() == [[3]]
    assert repr(result).startswith("Result(CONVERGED, total_load=0.5, ")
    assert result.history[0].number == 1
    assert saved["evaluation"].total_load == pytest.approx(1)
    assert saved["server_info"].limits["max_cells"] > 0
    assert isinstance(saved["error"], risgrpc.InvalidInputError)


def test_clients_keep_their_address(saved):
    assert list(map(repr, saved["clients"])) == ["Client('127.0.0.1:1')", "AsyncClient('127.0.0.1:1')"]


def test_rate_curves_still_apply(client):
    saved = load("1.1")

    for rate in saved["rates"]:
        assert client.evaluate(saved["network"].replace(rate=rate)).total_load == pytest.approx(3 / 2)


def test_fields_that_1_0_did_not_have_get_their_defaults():
    result = load("1.0")["result"]

    assert np.isnan(result.objective_value)
    assert result.stop_reason is risgrpc.StopReason.UNKNOWN


def test_a_pickle_may_be_the_first_to_import_the_package():
    code = """
        import pickle
        for name in [name for name in sys.modules if name.startswith("risgrpc") and ".v1" not in name]:
            del sys.modules[name]
        print(pickle.loads(Path(sys.argv[1]).read_bytes())["network"])
    """
    with python(code, FOLDER / "1.1.pickle") as reader:
        assert reader.communicate(timeout=90)[0] == "Network(cells=1, users=1, surfaces=1, elements=1)\n"

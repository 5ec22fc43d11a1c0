"""State numbers are evaluated with their domain, and never pass as amplitudes in silence."""

import asyncio

import numpy as np
import pytest
from client_support import SMALL, network

import reference
import risgrpc
from risgrpc import Codebook, Fixed, Grouped

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

BITS = np.random.default_rng(0).integers(0, 2, (4, 5))
LOSSY = np.array([0.75j, -0.5 - 0.25j])


@pytest.mark.parametrize(
    "domain, states",
    [
        ("1bit", [1, -1]),
        ("2bit", [1, 1j]),
        (Codebook(LOSSY), LOSSY),
        (Codebook(LOSSY.astype(np.complex64)), LOSSY),
    ],
)
@pytest.mark.parametrize("form", [np.uint8, np.float64, np.ravel, list])
def test_state_numbers_stand_for_the_states_of_their_domain(client, domain, states, form):
    evaluation = client.evaluate(network(), state_indices=form(BITS), domain=domain)

    reference.assert_true(evaluation, SMALL, np.array(states)[BITS])


def test_the_states_of_a_result_give_its_loads_on_every_path(client, server):
    padded = network(surface_sizes=[5, 2, 1, 4])
    domain = [Grouped("2bit", [0, 0, 1, 1, 2]), Fixed([0.5j, -0.5]), "3levels", Codebook(LOSSY)]
    result = client.optimize(padded, domain=domain)
    setting = dict(state_indices=result.state_indices, domain=domain)

    async def with_asyncio():
        async with risgrpc.AsyncClient(server) as other, other.series(padded) as series:
            return [await other.evaluate(padded, **setting), await series.evaluate(**setting)]

    with client.series(padded) as series:
        evaluations = [client.evaluate(padded, **setting), series.evaluate(**setting)]

    for evaluation in evaluations + asyncio.run(with_asyncio()):
        reference.assert_true(evaluation, SMALL, result.coefficients)


@pytest.mark.parametrize(
    "setting, message",
    [
        (dict(state_indices=BITS + 1, domain="1bit"), "state_indices: surface 0 has the state 2.*subtract 1"),
        (dict(state_indices=BITS - 1, domain=Codebook(LOSSY)), "state_indices: surface 0 has the state -1"),
        (dict(state_indices=BITS / 2, domain="1bit"), "state_indices: expected whole numbers"),
        (dict(state_indices=BITS.T, domain="1bit"), r"state_indices: has shape \(5, 4\)"),
        (dict(state_indices=BITS, domain="1bit", coefficients=BITS), "state_indices: .*not both"),
        (dict(state_indices=BITS), "domain: state_indices need it"),
        (dict(state_indices=BITS, domain="continuous"), 'domain: "continuous" has no numbered states'),
        (dict(state_indices=BITS, domain=["1bit"] * 3), "domain: .*each of the 4; got 3"),
        (dict(state_indices=BITS, domain=Fixed([1j, 1j])), "domain: Fixed has 2 coefficients"),
        (dict(coefficients=BITS, domain="1bit"), "domain: goes only with state_indices"),
    ],
)
def test_bad_state_numbers_are_named(client, setting, message):
    with pytest.raises(risgrpc.InvalidInputError, match=f"^{message}"):
        client.evaluate(network(), **setting)


@pytest.mark.parametrize("numbers", [BITS, BITS + 1, BITS + 1.0, BITS + 1 + 0j])
def test_state_numbers_given_as_coefficients_get_a_warning(client, numbers):
    with pytest.warns(UserWarning, match="^coefficients: holds only whole numbers.*state_indices=") as caught:
        client.evaluate(network(), numbers)
    with pytest.warns(UserWarning, match="^initial: holds only whole numbers"):
        client.optimize(network(), initial=numbers.ravel(), max_iterations=1)
    with pytest.warns(UserWarning, match="^Fixed: holds only whole numbers"):
        client.optimize(network(), domain=Fixed(numbers[0]))

    assert caught[0].filename == __file__


@pytest.mark.parametrize("coefficients", [BITS + 0j, 2 * BITS - 1, BITS / 2, 0 * BITS, 0 * BITS + 1])
def test_plain_coefficients_get_no_warning(client, coefficients):
    reference.assert_true(client.evaluate(network(), coefficients), SMALL, coefficients)


def test_the_zeros_of_a_diagonal_matrix_and_of_padding_are_no_states(client):
    sizes = [5, 2, 1, 4]
    ones = np.where(np.arange(5) < np.c_[sizes], 1, 0)

    for coefficients in (ones, np.eye(12)):
        reference.assert_true(client.evaluate(network(surface_sizes=sizes), coefficients), SMALL, ones)

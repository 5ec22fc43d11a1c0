"""At fixed coefficients, the least power under SINR targets is a cone program, which CVXOPT solves to its optimum."""

import numpy as np
import precoding_reference as plain
import pytest

import reference
import risgrpc


def least_power(cvxopt, arrays, coefficients, targets):
    """min |w|, with Re(h_u w_u) / sqrt(target) >= |(h_u w_j for the other users, 1)|. None if no precoders do."""
    h = reference.channels(arrays, coefficients)[0] / np.sqrt(arrays["noise_power"])
    antennas, cells, users = h.shape
    cell = arrays["serving_cell"]
    # Each entry is a row over the variables: the real parts of w, its imaginary parts, and the norm of w.
    size = antennas * users
    w = (np.eye(size, 2 * size + 1) + 1j * np.eye(size, 2 * size + 1, size)).reshape(antennas, users, -1)
    norm = np.eye(2 * size + 1)[-1]
    rows = []
    constants = []

    def add_cone(bound_row, bound_constant, entries, last_constant):
        entries = entries.reshape(-1, len(norm))
        rows.append(-np.vstack([bound_row, entries.real, entries.imag, 0 * norm]))
        constants.append(np.r_[bound_constant, np.zeros(2 * len(entries)), last_constant])

    add_cone(norm, 0, w, 0)
    for k in range(cells):
        add_cone(0 * norm, np.sqrt(arrays["tx_power"][k]), w[:, cell == k], 0)
    for user in range(users):
        received = np.einsum("aj,ajx->jx", h[:, cell, user], w)
        add_cone(received[user].real / np.sqrt(targets[user]), 0, np.delete(received, user, 0), 1)
    cones = {"Gq": list(map(cvxopt.matrix, rows)), "hq": list(map(cvxopt.matrix, constants))}
    solution = cvxopt.solvers.socp(cvxopt.matrix(norm), **cones)
    assert solution["status"] in ("optimal", "primal infeasible")
    return solution["primal objective"] ** 2 if solution["status"] == "optimal" else None


def problem(seed, cells, users, antennas):
    """Scattered direct paths, so that the users of a cell can be told apart, and SINR targets from 0 to 6 dB."""
    rng = np.random.default_rng(seed)
    arrays = reference.draw(seed, cells, users, surfaces=1, elements=6, antennas=antennas)
    targets = 10 ** rng.uniform(0, 0.6, users)
    arrays["direct"] = abs(arrays["direct"]) * reference.rayleigh(rng, *arrays["direct"].shape)
    arrays |= {"demand": arrays["bandwidth"] * np.log2(1 + targets), "interference": "full"}
    return arrays, np.exp(2j * np.pi * rng.random((1, 6))), targets


def solve(client, arrays, coefficients, objective):
    network = risgrpc.Network(**arrays, axes=plain.AXES, access="spatial")
    return client.optimize(network, objective=objective, domain=risgrpc.Fixed(coefficients[0]))


SHAPES = pytest.mark.parametrize("cells, users, antennas", [(1, 3, 4), (1, 4, 4), (2, 4, 4), (2, 4, 3)])


@SHAPES
@pytest.mark.parametrize("seed", range(3))
def test_energy_is_the_least_power(client, need, seed, cells, users, antennas):
    arrays, coefficients, targets = problem(seed, cells, users, antennas)
    least = least_power(need.module("cvxopt"), arrays, coefficients, targets)

    result = solve(client, arrays, coefficients, "energy")

    plain.assert_true(result, arrays)
    assert result.objective_value == pytest.approx(least, rel=1e-3)
    assert (plain.sinr(arrays, coefficients, result.precoders, result.loads) >= targets * (1 - 1e-6)).all()


@SHAPES
def test_no_precoders_carry_more_than_min_rate(client, need, cells, users, antennas):
    cvxopt = need.module("cvxopt")
    arrays, coefficients, targets = problem(0, cells, users, antennas)

    factor = solve(client, arrays, coefficients, "min-rate").objective_value

    assert least_power(cvxopt, arrays, coefficients, (1 + targets) ** (0.998 * factor) - 1) is not None
    assert least_power(cvxopt, arrays, coefficients, (1 + targets) ** (1.002 * factor) - 1) is None


def test_targets_that_no_precoders_meet_are_reported(client, need):
    arrays, coefficients, targets = problem(0, cells=1, users=5, antennas=2)

    result = solve(client, arrays, coefficients, "energy")

    assert least_power(need.module("cvxopt"), arrays, coefficients, targets) is None
    plain.assert_true(result, arrays)
    assert result.termination is risgrpc.Termination.CAP_UNREACHABLE
    assert result.overloaded_cells.tolist() == [0]

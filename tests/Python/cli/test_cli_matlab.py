"""The MATLAB functions, run by Octave."""

import re

import numpy as np
import pytest
import reference
import scipy.io


@pytest.mark.parametrize("reach", ["addpath", "cd"])
def test_the_sample_agrees_with_its_own_formula_and_its_folder_is_enough(octave, repository, reach):
    said = octave(f"""
        rmpath('{repository}/src/Matlab');
        {reach}('{repository}/samples/matlab');
        assert(ris_evaluate(struct('direct', 1, 'tx_power', 3, 'noise_power', 1, 'demand', 1), []).loads, 0.5, 1e-9);
        randn('seed', 1);
        simulate
    """)

    found, own, without = map(float, re.findall(r"\d+\.\d+", said))
    assert found == pytest.approx(own, abs=2e-6) and found < without


def test_options_and_indices_count_from_one(cli, octave):
    # No user or surface has the last cell, so the values alone would not settle the base.
    network = reference.draw()
    network["demand"] *= np.choose(network["serving_cell"], [0.1, 6, 0])
    network |= {name: network[name] % 2 for name in ("serving_cell", "ris_cell")}
    scipy.io.savemat("in.mat", network)
    octave(f"""
        net = load('in.mat'); net.serving_cell += 1; net.ris_cell += 1;
        states = [0.9i; -0.8; 0.7 - 0.1i];
        result = ris_optimize(net, 'codebook', states, 'groups', [1 1 2 2 3], 'sensitivity', true, 'restarts', 2, ...
                              'server', '{cli.server}', 'label', 'it''s $(a) "label"; `b`');
        assert(result.coefficients, states(result.state_indices));
        assert(result.coefficients(:, 1), result.coefficients(:, 2));
        assert(result.overloaded_cells, 2);
        assert(result.termination, 'converged');
        assert(result.headroom < 1);
        save('-v7', 'out.mat', '-struct', 'result');
    """)
    result = scipy.io.loadmat("out.mat", squeeze_me=True)
    np.testing.assert_allclose(result["loads"], reference.loads(network, result["coefficients"]), rtol=1e-9)
    assert "it's $(a) \"label\"; `b`" in cli.run("watch", "--once").stdout


def test_refused_drops_are_a_warning(cli, octave):
    said = octave(f"""
        net = struct('direct', [1 NaN 3], 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        result = ris_optimize(net, 'axes', struct('direct', 'drop'), 'server', '{cli.server}');
        disp(lastwarn());
        assert(result.total_load, 1 ./ log2([2 NaN 10]), 1e-12);
    """)
    assert said.startswith("drop 1: direct") and said.endswith("\n1 of 3 drops were refused.\n")


def test_errors_can_be_caught_and_leave_no_files(cli, octave, tmp_path):
    (tmp_path / "temporary é").mkdir()
    said = octave(f"""
        setenv('TMPDIR', 'temporary é');
        net = struct('direct', [1 2], 'tx_power', -30, 'noise_power', 1, 'demand', 1);
        try; ris_optimize(net, 'server', '{cli.server}'); catch fault; disp([fault.identifier ' ' fault.message]); end
        setenv('RISGRPC_BIN', '{tmp_path}/missing');
        try; ris_optimize(net); catch fault; disp(fault.identifier); end
    """)
    assert said.startswith("risgrpc:badInput error: tx_power") and said.endswith("risgrpc:notFound\n")
    assert list((tmp_path / "temporary é").iterdir()) == []

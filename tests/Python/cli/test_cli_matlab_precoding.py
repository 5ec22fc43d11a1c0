"""Precoders, water-filling, taps and the built-in scenario, from Octave."""

import re

import pytest


def test_the_precoding_sample_agrees_with_its_own_formula(octave, repository):
    said = octave(f"addpath('{repository}/samples/matlab'); randn('seed', 1); precoding")

    found, own, without, power = map(float, re.findall(r"\d+\.\d+", said))
    assert found == pytest.approx(own, abs=2e-6) and found > without and power == pytest.approx(1, abs=1e-3)


def test_a_result_or_its_arrays_are_evaluated(octave):
    octave("""
        small = {'cells', 1, 'surfaces_per_cell', 1, 'elements_per_surface', 4, 'antennas', 3, 'access', 'spatial'};
        for users = 1:2
            net = ris_scenario(small{:}, 'users_per_cell', users);
            result = ris_optimize(net);
            assert(size(result.precoders), [3 users]);
            assert(ris_evaluate(net, result).loads, result.loads, -1e-9);
            assert(ris_evaluate(net, result.coefficients, 'precoders', result.precoders).loads, result.loads, -1e-9);
            assert(ris_evaluate(net, result, 'precoders', result.precoders / 2).loads > result.loads);
        end
        fail("ris_evaluate(net, result.coefficients)", 'precoders: not found');
        fail("ris_evaluate(net, net)", 'one result of ris_optimize');

        drops = ris_scenario(small{:}, 'users_per_cell', 1, 'drops', 2);
        results = ris_optimize(drops);
        assert(ris_evaluate(drops, results).loads, results.loads, -1e-9);
    """)


def test_taps_and_water_filling(octave):
    octave("""
        net = struct('direct', [1.5 0.5], 'direct_axes', 'tap', 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        assert(ris_evaluate(net, [], 'subcarriers', 8).loads, 1 / mean(log2(1 + abs(fft(net.direct, 8)) .^ 2)), 1e-9);
        fail("ris_evaluate(net, [])", 'needs at least as many subcarriers');

        % Two subcarriers have the gains 4 and 1, so the level is (2 + 1/4 + 1) / 2.
        net.subcarriers = 2;
        filled = ris_evaluate(net, [], 'power_allocation', 'water-filling');
        assert(filled.loads, 1 / mean(log2([4 1] * 1.625)), 1e-9);
    """)


def test_the_scenario_is_that_of_the_command_line(cli, octave):
    cli.run("scenario", "--cells", 3, "--seed", 4, "--tx-power", 2, "--rate", "tr36942", "--out", "network.mat")

    octave("""
        net = ris_scenario('cells', 3, 'seed', 4, 'tx_power', 2, 'rate', 'tr36942');
        assert(isequal(net, load('network.mat')));
        assert(size(ris_scenario().direct), [7 70]);
        fail("ris_scenario('cells', 2)", 'cells');
        fail("ris_scenario('rate', struct('gap_db', 3))", 'rate');
        fail("ris_scenario('cells')", 'pairs');

        warning('error', 'risgrpc:warning');
        assert(ris_optimize(net).total_load < ris_evaluate(net, []).total_load);
    """)


def test_the_contents_list_every_function_for_users(repository):
    folder = repository / "src/Matlab"

    listed = re.findall(r"^% +(\w+) - ", (folder / "Contents.m").read_text(), re.MULTILINE)

    assert {path.stem for path in folder.glob("ris_*.m")} == {*listed, "ris_command"}

"""Layouts, goals and link models through the MATLAB functions, each against a formula in Octave."""

import re

# Two cells with two users each, and surfaces of 3 and 2 elements, as cell arrays: user k of cell `home` hears cell c
# through D(c, home, k) + sum over l of R{home, k, l}.' * Theta_l * G{c, l}.
NETWORK = """
    randn('state', 2);
    fading = @(varargin) complex(randn(varargin{:}), randn(varargin{:}));
    sizes = [3 2];
    D = fading(2, 2, 2) .* (0.2 + 2 * eye(2));
    for l = 1:2, for c = 1:2
        G{c, l} = fading(sizes(l), 1);
        for k = 1:2, R{c, k, l} = fading(sizes(l), 1) / 4; end
    end, end
    net = struct('direct', D, 'bs_to_ris', {G}, 'ris_to_ue', {R}, 'serving_cell', [1 1 2 2], ...
                 'tx_power', '30dBm', 'noise_power', 0.5, 'demand', 0.1, 'interference', 'full');
    layout = {'merge', struct('user', 'home k'), 'axes', struct('direct', 'cell home k', ...
              'bs_to_ris', 'cell surface element', 'ris_to_ue', 'home k surface element')};
    function sinr = own_sinr(D, G, R, phi)
        for home = 1:2, for k = 1:2
            for c = 1:2
                gain(c) = abs(D(c, home, k) + vertcat(R{home, k, :}).' * (phi(:) .* vertcat(G{c, :}))) ^ 2;
            end
            sinr(2 * home + k - 2) = gain(home) / (gain(3 - home) + 0.5);
        end, end
    end
    stacked = @(result) [result.coefficients(1, :), result.coefficients(2, 1:2)];
    total = @(phi) sum(0.1 ./ log2(1 + own_sinr(D, G, R, phi)));
"""


def test_layouts_and_options(octave):
    octave(NETWORK + """
        result = ris_optimize(net, layout{:}, 'bound', true);
        phi = stacked(result);
        assert(result.total_load, total(phi), -1e-9);
        assert(result.lower_bound <= result.total_load && isequal(result.serving_cell, [1 1 2 2]));

        for own = {result.coefficients, phi, diag(phi), sparse(diag(phi))}
            assert(ris_evaluate(net, own{1}, layout{:}).total_load, total(phi), -1e-9);
        end
        assert(ris_evaluate(net, [], layout{:}).total_load, total(0 * phi), -1e-9);
        assert(ris_optimize(net, layout{:}, 'initial', diag(phi)).total_load <= total(phi) * (1 + 1e-6));

        step = [0 1e-6i 0 0 0];
        gradient = ris_evaluate(net, phi / 2, layout{:}, 'gradient', true).gradient;
        assert(imag(gradient(1, 2)), (total(phi / 2 + step) - total(phi / 2 - step)) / 2e-6, -1e-5);

        best = ris_optimize(net, layout{:}, 'objective', 'sum-rate', 'weights', 1:4, 'rate', struct('gap_db', 3));
        assert(best.objective_value, log2(1 + own_sinr(D, G, R, stacked(best)) / 10 ^ 0.3) * (1:4)' / 2, -1e-9);
    """)


def test_missing_paths_and_coverage_count_from_one_and_warn(octave):
    said = octave("""
        net = struct('direct', 'none', 'bs_to_ris', 1, 'ris_to_ue', [0 1 3], 'ris_to_ue_axes', 'user', ...
                     'serving_cell', 'strongest', 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        result = ris_optimize(net, 'skip_unreachable', true, 'rate', [3 1; 9 4]);
        [message, identifier] = lastwarn();
        assert([result.unserved_users, result.uncovered_users], [1 2]);
        assert(result.total_load, 10 ^ 0.3 + 1 / 4, 1e-9);
        disp([identifier ' ' message]);
        assert(ris_optimize(net, 'select', struct('user', [1 2])).total_load, 1 + 1 / log2(10), 1e-9);
    """)
    assert said.startswith("risgrpc:warning 1 of 3 users have no path") and "\n1 of 3 users lie under" in said


def test_no_field_or_option_is_dropped_in_silence(octave):
    said = octave("""
        net = struct('direct', 1, 'tx_power', 1, 'noise_power', 1, 'demand', 1, ...
                     'rate_sinr_db', [-10 10], 'rate_rates', [1 3], 'rate_interpolate', true);
        assert(ris_optimize(net).total_load < 0.9);
        assert(ris_optimize(net, 'interpolate', false).total_load, 1, 1e-9);

        net.domain = '2bit';
        ris_optimize(net, 'domain', '1bit');
        % Octave 10 also sets it when it reads its own functions.
        [message, identifier] = lastwarn();
        assert(isempty(message) || strcmp(identifier, 'Octave:language-extension'));
        ris_optimize(net);
        disp(lastwarn());

        net.index_base = 0;
        ris_evaluate(net, []);
        disp(lastwarn());
    """)
    assert "field domain is not used" in said and "field index_base is not used" in said


def test_a_field_that_is_nearly_an_input_or_an_option_is_named_at_every_call(octave):
    octave("""
        net = struct('direct', [1 2], 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        slips = {'conjugated', {'direct'}; 'interferance', 'full'; 'axes', struct('direct', 'user'); ...
                 'band_width', 2; 'domian', '2bit'; 'Objective', 'max'; 'maxload', 1; 'restart', 3; ...
                 'time_limit', 9; 'gap_db', 3; 'max_rate', 6};
        for slip = repmat(slips, 2, 1).'
            lastwarn('');
            ris_optimize(setfield(net, slip{:}));
            [message, identifier] = lastwarn();
            assert(strcmp(identifier, 'risgrpc:warning') && any(strfind(message, slip{1})), slip{1});
        end

        warning('error', 'risgrpc:warning');
        ris_optimize(setfield(setfield(net, 'mixed', 1), 'distance', 2));
    """)


def test_state_numbers_count_from_one_and_are_not_taken_for_amplitudes_in_silence(octave):
    octave("""
        net = struct('direct', 1, 'bs_to_ris', [1 2 4], 'ris_to_ue', [1 1 1], 'bs_to_ris_axes', 'element', ...
                     'ris_to_ue_axes', 'element', 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        sinr = @(states, varargin) ris_evaluate(net, [], 'state_indices', states, varargin{:}).sinr;
        assert(sinr([1 2 1], 'domain', '1bit'), (1 + 1 - 2 + 4) ^ 2, 1e-9);
        assert(sinr([1 1 1], 'domain', '1bit'), (1 + 1 + 2 + 4) ^ 2, 1e-9);
        assert(sinr(uint8([2; 1; 2]), 'codebook', [0.5, 1i]), abs(1 + 1i + 2 * 0.5 + 4i) ^ 2, 1e-9);
        fail("sinr([0 1 0], 'domain', '1bit')", 'states 1 to 2');

        best = ris_optimize(net, 'domain', '2bit');
        assert(sinr(best.state_indices, 'domain', '2bit'), best.sinr, 1e-9);

        warning('error', 'risgrpc:warning');
        fail("ris_evaluate(net, [1 2 1])", 'taken as amplitudes');
        fail("ris_evaluate(setfield(net, 'state_indices', [1 2 1]), [])", 'state_indices is not used');
    """)


def test_notes_are_printed_once_and_without_progress(octave):
    said = octave(NETWORK + """
        small = struct('direct', [1 2], 'tx_power', 1, 'noise_power', 1, 'demand', 1);
        disp(evalc("for k = 1:3, ris_optimize(net, layout{:}); end"));
        disp(evalc("ris_optimize(small, 'axes', struct('direct', 'drop'));"));
        disp(evalc("ris_optimize(small, 'quiet', true); ris_optimize(small, 'quiet', true);"));
    """)

    assert said.count("risgrpc: There is no bandwidth") == said.count("risgrpc: Read ") == 2
    assert "iteration" not in said and "%" not in said


def test_the_examples_of_the_manual(octave, repository):
    examples = re.findall(r"```matlab\n(.*?)```", (repository / "docs/matlab.md").read_text("utf-8"), re.DOTALL)

    said = octave("\n".join(examples) + """
        assert([evaluation.total_load, by_state.total_load], result.total_load * [1 1], -1e-12);
        signal = abs(diag(gains)) .^ 2;
        sinr = signal ./ (1e-12 + sum(abs(gains) .^ 2, 2) - signal);
        assert(10e6 * [1 1 2] * log2(1 + sinr), precoded.objective_value, -1e-9);
        assert(full_power.sinr, precoded.sinr, 1e-6);
        assert(max(half_power.sinr) < max(full_power.sinr));
        assert(wideband.objective_value > wideband.no_ris_objective_value);
    """)

    drawn, without, load, bound = map(float, re.findall(r"\d+\.\d+", said)[:4])
    assert drawn < without and 0.8 * load < bound <= load and "\n1  continuous  " in said


def test_the_cells_and_powers_that_a_result_chose_are_not_passed_over_in_silence(octave):
    octave("""
        net = struct('direct', [3 1; 1 3], 'bs_to_ris', [1; 1], 'ris_to_ue', [1 1] / 9, 'ris_to_ue_axes', 'user', ...
                     'serving_cell', [1 1], 'tx_power', 1, 'noise_power', 1, 'demand', 0.1);
        warning('error', 'risgrpc:warning');
        for choice = {'serving_cell', {'reassociate', true}; 'tx_power', {'objective', 'energy'}}.'
            name = choice{1};
            result = ris_optimize(net, choice{2}{:});
            assert(ris_evaluate(net, result, name, result.(name)).total_load, result.total_load, -1e-6);
            assert(ris_evaluate(setfield(net, name, result.(name)), result).total_load, result.total_load, -1e-6);
            fail('ris_evaluate(net, result)', ['also chose ' name]);
        end
        ris_evaluate(net, ris_optimize(net));
    """)


def test_a_switch_may_be_0_or_1(octave):
    octave("""
        net = struct('direct', 1, 'tx_power', 1, 'noise_power', 1, 'demand', 0.5);
        assert(ris_optimize(net, 'sensitivity', 1, 'quiet', 1).headroom, 2, 1e-6);
        assert(~isfield(ris_optimize(net, 'sensitivity', 0, 'quiet', 0), 'headroom'));
    """)

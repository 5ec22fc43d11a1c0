% One base station with 4 antennas, a 2-bit surface of 32 elements and 3 users, in the
% convention of most papers: user k hears (hd(:, k)' + hr(:, k)' * Theta * G) * x.
antennas = 4;
elements = 32;
users = 3;
rayleigh = @(rows, columns) complex(randn(rows, columns), randn(rows, columns)) / sqrt(2);
hd = 1e-6 * rayleigh(antennas, users);
hr = 3e-4 * rayleigh(elements, users);
G = 1e-3 * rayleigh(elements, antennas);

network = struct('direct', hd, 'bs_to_ris', G, 'ris_to_ue', hr, ...
                 'tx_power', 1, 'noise_power', 1e-12, 'demand', 5e6, 'bandwidth', 10e6);
layout = struct('direct', 'antenna user', 'bs_to_ris', 'element antenna', 'ris_to_ue', 'element user');
result = ris_optimize(network, 'axes', layout, 'conjugate', {'direct', 'ris_to_ue'}, 'domain', '2bit');

Theta = diag(result.coefficients);
snr = network.tx_power * sum(abs(hd' + hr' * Theta * G) .^ 2, 2) / network.noise_power;
own_load = sum(network.demand ./ (network.bandwidth * log2(1 + snr)));
fprintf('Load %.6f (this script gets %.6f), and %.6f without the surface.\n', ...
        result.total_load, own_load, result.no_ris_total_load);

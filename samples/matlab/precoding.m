% The weighted sum rate of 4 users, which a base station with 4 antennas serves at once, beside a surface of
% 64 elements. User k hears (hd(:, k)' + hr(:, k)' * Theta * G) * W * s, where W has a power of 1 watt.
antennas = 4;
elements = 64;
users = 4;
weights = [1 1 2 2];
rayleigh = @(rows, columns) complex(randn(rows, columns), randn(rows, columns)) / sqrt(2);
hd = 2e-6 * rayleigh(antennas, users);
hr = 3e-4 * rayleigh(elements, users);
G = 1e-3 * rayleigh(elements, antennas);

% With a bandwidth of 1 Hz, rates are in bit/s/Hz.
network = struct('direct', hd, 'bs_to_ris', G, 'ris_to_ue', hr, ...
                 'tx_power', 1, 'noise_power', 1e-12, 'bandwidth', 1, 'access', 'spatial');
layout = struct('direct', 'antenna user', 'bs_to_ris', 'element antenna', 'ris_to_ue', 'element user');
result = ris_optimize(network, 'axes', layout, 'conjugate', {'direct', 'ris_to_ue'}, ...
                      'objective', 'sum-rate', 'weights', weights);

Theta = diag(result.coefficients);
W = result.precoders;
received = abs((hd' + hr' * Theta * G) * W) .^ 2;
signal = diag(received);
sinr = signal ./ (network.noise_power + sum(received, 2) - signal);
own_rate = weights * log2(1 + sinr);
fprintf('Weighted sum rate %.6f bit/s/Hz (this script gets %.6f), and %.6f without the surface. Power %.6f W.\n', ...
        result.objective_value, own_rate, result.no_ris_objective_value, norm(W, 'fro') ^ 2);

function result = ris_optimize(network, varargin)
%RIS_OPTIMIZE Find the reflection coefficients of a network.
%   RESULT = RIS_OPTIMIZE(NETWORK) takes a struct with the fields
%     direct        cell x user, complex amplitude gains ('none' if there is no direct path)
%     bs_to_ris     cell x surface x element
%     ris_to_ue     surface x element x user (or cascaded in place of these two)
%     serving_cell  each user's cell, counted from 1, or 'strongest' (not needed for one cell)
%     tx_power, noise_power (W), demand (bit/s), bandwidth (Hz)
%   and any other variable that "risgrpc solve" reads from a file. It returns a struct
%   with coefficients (surface x element), loads, total_load, no_ris_total_load, sinr,
%   termination and the other variables of a result file. Its indices count from 1.
%
%   RIS_OPTIMIZE(NETWORK, NAME, VALUE, ...) passes each pair on as a flag of
%   "risgrpc solve", with _ for -. A value is text, numbers, true or false, a
%   cell array for a repeated flag, or a struct for NAME=VALUE flags:
%
%     result = ris_optimize(network, 'domain', '2bit', 'max_load', 0.9, ...
%                           'axes', struct('ris_to_ue', 'element user'), ...
%                           'conjugate', {'direct', 'ris_to_ue'});
%
%   Positions in flags, as in 'select', 'antenna=0', count from 0.
%
%   With 'access', 'spatial', a cell sends to all its users at once, and the result also
%   has precoders (antenna x user, after any samples). 'power_allocation', 'water-filling'
%   gives each link its capacity. Impulse responses have the axis tap, and need
%   'subcarriers', N. All three may also be fields of the network.
%
%   RIS_OPTIMIZE(..., 'on_iteration', @(step) disp(step.total_load)) calls a function
%   with each iteration, while the solve goes on.
%
%   The first call with a given set of fields and options prints notes on how they
%   were read. 'quiet', true turns that off.
%
%   The first call starts risgrpc in the background, and later calls use the same
%   process. Bad input raises the error risgrpc:badInput. If only some drops of a drop
%   axis are solved, those are returned with a warning.
%
%   See also RIS_EVALUATE, RIS_SCENARIO.

result = ris_command('solve', network, varargin);
end

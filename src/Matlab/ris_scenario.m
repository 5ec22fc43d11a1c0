function network = ris_scenario(varargin)
%RIS_SCENARIO Draw a random network of hexagonal cells, with surfaces and users.
%   NETWORK = RIS_SCENARIO() gives 7 cells, each with 10 users and 7 surfaces of 20
%   elements, as a struct for RIS_OPTIMIZE. Its fields cell_positions, ris_positions
%   and user_positions have a row of x and y, in metres, for each node.
%
%   RIS_SCENARIO(NAME, VALUE, ...) passes each pair on as a flag of "risgrpc scenario",
%   with _ for -. The same seed gives the same network; the default is 0.
%
%     network = ris_scenario('cells', 3, 'antennas', 4, 'seed', 1);
%     result = ris_optimize(network, 'map', 'cells.png');
%
%   See also RIS_OPTIMIZE, RIS_EVALUATE.

if mod(nargin, 2) ~= 0
    error('risgrpc:badInput', 'Give the options as pairs of a name and a value.');
end
[~, flags] = read_options('scenario', [], varargin);
[network, status, messages] = exchange('scenario', [], flags, []);
raise_failure(network, status, messages);
end

% RisGrpc: configure reconfigurable intelligent surfaces.
%
% Functions
%   ris_optimize - Find the reflection coefficients of a network, and its precoders.
%   ris_evaluate - Compute the loads of given coefficients and precoders.
%   ris_scenario - Draw a random network of hexagonal cells, with surfaces and users.
%
% Example
%   result = ris_optimize(ris_scenario('cells', 3), 'domain', '2bit');
%   disp(result.loads)

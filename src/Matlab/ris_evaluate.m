function evaluation = ris_evaluate(network, coefficients, varargin)
%RIS_EVALUATE Compute the loads of given reflection coefficients.
%   EVALUATION = RIS_EVALUATE(NETWORK, COEFFICIENTS) takes a network as RIS_OPTIMIZE
%   does, and coefficients as surface x element, or as one vector that runs through all
%   surfaces in turn. [] stands for the network without surfaces. It returns a struct
%   with loads, total_load, no_ris_total_load, sinr and user_shares, among others.
%
%   RIS_EVALUATE(NETWORK, COEFFICIENTS, NAME, VALUE, ...) passes each pair on as a flag
%   of "risgrpc evaluate". This takes a diagonal matrix Theta, and also returns the
%   gradient of the total load:
%
%     evaluation = ris_evaluate(network, Theta, 'gradient', true, ...
%                               'axes', struct('coefficients', 'element element'));
%
%   The numbers of states, counted from 1, may stand in place of the coefficients:
%
%     evaluation = ris_evaluate(network, [], 'state_indices', [1 2 2 1], 'domain', '1bit');
%
%   Spatial access also needs the precoders, as antenna x user or sample x antenna x user:
%
%     evaluation = ris_evaluate(network, Theta, 'access', 'spatial', 'precoders', W);
%
%   RIS_EVALUATE(NETWORK, RESULT) takes both from a result of RIS_OPTIMIZE.
%
%   See also RIS_OPTIMIZE, RIS_SCENARIO.

narginchk(2, Inf);
evaluation = ris_command('evaluate', network, [{'coefficients', coefficients}, varargin]);
end

function evaluation = ris_evaluate(network, coefficients, varargin)
%RIS_EVALUATE For scripts that have this folder on their path. The function and its help are in src/Matlab.

add_functions();
evaluation = ris_command('evaluate', network, [{'coefficients', coefficients}, varargin]);
end

function result = ris_optimize(network, varargin)
%RIS_OPTIMIZE For scripts that have this folder on their path. The function and its help are in src/Matlab.

add_functions();
result = ris_command('solve', network, varargin);
end

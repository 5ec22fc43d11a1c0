function add_functions()
%ADD_FUNCTIONS Put src/Matlab on the path, unless its functions are there already.

if ~exist('ris_command', 'file')
    repository = fileparts(fileparts(fileparts(fileparts(mfilename('fullpath')))));
    addpath(fullfile(repository, 'src', 'Matlab'));
end
end

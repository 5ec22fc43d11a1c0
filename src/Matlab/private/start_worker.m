function [folder, id] = start_worker(parent)
%START_WORKER Start risgrpc in the background for the process PARENT, and give its folder and its process id.

temporary = fileparts(tempname());
if is_octave()
    temporary = make_absolute_filename(temporary);
end

programs = candidates();
for k = 1:numel(programs)
    [status, output, missing] = launch({programs{k}, 'matlab', 'start', temporary, sprintf('%d', parent)});
    if ~missing
        break
    end
end
if missing
    error('risgrpc:notFound', 'Cannot run %s. Put risgrpc on the PATH, or setenv(''RISGRPC_BIN'', FILE).', programs{1});
end

answer = regexp(output, 'worker (risgrpc-\w+) (\d+)', 'tokens', 'once');
if isempty(answer)
    error('risgrpc:failed', '%s did not start (exit code %d). %s', programs{k}, status, cause(output));
end
folder = fullfile(temporary, answer{1});
id = str2double(answer{2});
end

function programs = candidates()
programs = {getenv('RISGRPC_BIN')};
if isempty(programs{1})
    % The packages put these functions in a folder beside the program.
    package = fileparts(fileparts(fileparts(mfilename('fullpath'))));
    programs = {'risgrpc', fullfile(package, 'risgrpc')};
end
end

function [status, output, missing] = launch(words)
% MATLAB puts its own libraries, such as an old libstdc++, on LD_LIBRARY_PATH, in folders named glnxa64.
% The other folders there are the user's. The program may need them, so they are left out only if it fails.
inherited = getenv('LD_LIBRARY_PATH');
if isempty(inherited)
    [status, output, missing] = run_program(words);
    return
end

restore = onCleanup(@() setenv('LD_LIBRARY_PATH', inherited));
folders = strsplit(inherited, ':');
users_folders = folders(cellfun('isempty', strfind(folders, '/glnxa64')));
setenv('LD_LIBRARY_PATH', strjoin(users_folders, ':'));
[status, output, missing] = run_program(words);
if status ~= 0 && ~missing && ~isempty(users_folders)
    setenv('LD_LIBRARY_PATH', '');
    [status, output, missing] = run_program(words);
end
end

function text = cause(output)
% Release 1.0 has no command "matlab".
if isempty(strfind(output, 'Unrecognized command or argument ''matlab'''))
    text = strtrim(output);
else
    text = 'It must be of release 1.1 or later.';
end
end

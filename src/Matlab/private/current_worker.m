function [worker, call] = current_worker(renew)
%CURRENT_WORKER The risgrpc process that serves this MATLAB, and the start of the file names of a new call.
%   It is started anew if RENEW is true, if it has ended, or if the variables that it read at its start have changed.
%   It ends with MATLAB, or when this function is cleared.

persistent current calls
settings = sprintf('%d\n%s\n%s\n%s', own_id(), getenv('RISGRPC_BIN'), getenv('PATH'), getenv('RISGRPC_API_KEY'));
if renew || isempty(current) || ~strcmp(settings, current.settings) || ~is_running(current.folder, current.id, false)
    current = []; %#ok<NASGU> Ends the old worker first.
    current = start(settings);
    calls = 0;
end
calls = calls + 1;
worker = current;
call = sprintf('%s%s%d', worker.folder, filesep(), calls);
end

function worker = start(settings)
parent = own_id();
[folder, id] = start_worker(parent);
worker = struct('settings', settings, 'folder', folder, 'id', id);
worker.is_running = @() is_running(folder, id, true);
% By its handle, since Octave no longer finds a local function by its name during CLEAR ALL.
stopper = @stop;
worker.cleanup = onCleanup(@() stopper(folder, parent));
end

function yes = is_running(folder, id, thorough)
% Windows deletes the file "alive" with its process, however that ends. macOS can only be asked through a slow shell.
yes = exist([folder filesep() 'alive'], 'file') == 2;
if yes && ismac()
    yes = ~thorough || run_program({'kill', '-0', sprintf('%d', id)}) == 0;
elseif yes && isunix()
    yes = exist(sprintf('/proc/%d/cwd', id), 'dir') == 7;
end
end

function stop(folder, parent)
% A worker ends when its folder is gone. A forked child must leave its parent's worker alone.
% This runs during CLEAR ALL, so it can call only built-in functions.
if exist('OCTAVE_VERSION', 'builtin')
    if getpid() ~= parent
        return
    end
    confirm_recursive_rmdir(false, 'local');
end
% RMDIR gives up at a file that has just gone, and the worker may be deleting those of the last call.
started = tic();
while exist(folder, 'dir') && toc(started) < 5
    [~, ~] = rmdir(folder, 's');
end
end

function id = own_id()
if is_octave()
    id = getpid();
else
    id = feature('getpid');
end
end

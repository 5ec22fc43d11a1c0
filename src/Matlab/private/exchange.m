function [result, status, messages] = exchange(command, network, flags, on_iteration)
%EXCHANGE Have the worker run one command line on a network, and wait for its reply.
%   NETWORK is [] if the command reads none, and RESULT if it wrote none.
%   src/Cli/Matlab/Call.cs lists the files of a call.

heard = 0;
for attempt = 1:2
    [worker, call] = current_worker(attempt > 1);
    % Also on Ctrl-C or an error in the callback, where it cancels the solve.
    ending = onCleanup(@() try_to_write([call '.end'], ''));
    files = {};
    if ~isempty(network)
        files = {[call '.network.mat']};
        save(files{1}, '-v6', '-struct', 'network');
    end
    request = [{pwd(), sprintf('%d', ~isempty(on_iteration)), command}, files, {'--out', [call '.result.mat']}, flags];
    text = sprintf('%s\0', request{:});
    write([call '.request'], text(1:end - 1));
    write([call '.ready'], '');

    [reply, heard] = await(worker, call, on_iteration, heard);
    if ~isempty(reply)
        [status, ~, ~, next] = sscanf(reply, '%d', 1);
        messages = strrep(strtrim(reply(next:end)), [call '.network.mat'], 'network');
        result = [];
        if is_there([call '.result.mat'])
            result = load([call '.result.mat']);
        end
        return
    end
    clear ending worker
end
error('risgrpc:failed', 'The risgrpc process ended twice during this call. It may have run out of memory.');
end

function [reply, heard] = await(worker, call, on_iteration, heard)
% The reply is empty if the worker has died. HEARD is the last iteration passed on, which a repeated call skips.
reply = '';
next = 1;
started = tic();
checked = 0;
while true
    % Iterations are written before the reply, so they are all there once it is.
    replied = is_there([call '.reply']);
    while ~isempty(on_iteration) && is_there(sprintf('%s.%d.mat', call, next))
        step = load(sprintf('%s.%d.mat', call, next));
        next = next + 1;
        if step.number > heard
            heard = step.number;
            on_iteration(step);
        end
    end
    if replied
        file = fopen([call '.reply'], 'r', 'n', 'UTF-8');
        reply = fread(file, [1 Inf], '*char');
        fclose(file);
        return
    end

    % Asking after the worker is slow, so it is done twice a second. A reply is late by about 1% of its wait.
    waited = toc(started);
    if waited > checked + 0.5
        checked = waited;
        if ~worker.is_running()
            return
        end
    end
    pause(min(2e-4 + waited / 100, 0.02));
end
end

function yes = is_there(path)
% EXIST would also search the path, and may answer from a cache.
file = fopen(path, 'r');
yes = file >= 0;
if yes
    fclose(file);
end
end

function write(path, text)
written = try_to_write(path, text);
if ~written
    error('risgrpc:failed', 'Cannot write %s. Is the disk full?', path);
end
end

function written = try_to_write(path, text)
written = false;
file = fopen(path, 'w', 'n', 'UTF-8');
if file >= 0
    fwrite(file, text, 'char');
    status = fclose(file);
    written = status == 0;
end
end

function [status, output, missing] = run_program(words)
%RUN_PROGRAM Run a program with its arguments, whatever the user's shell is. OUTPUT includes standard error.

if ispc()
    [status, output] = system([strjoin(cellfun(@windows_word, words, 'UniformOutput', false), ' ') ' 2>&1']);
    % The shell gives 9009 or 1 for a program that it does not find. The faults of risgrpc start with "error:".
    missing = status == 9009 || (status == 1 && isempty(strfind(output, 'error:')));
    return
end

% MATLAB runs commands in the user's shell, and tcsh has no 2>&1. So that shell only starts sh.
not_found = 127;
script = sprintf('command -v "$1" >/dev/null || exit %d; exec "$@" 2>&1', not_found);
[status, output] = system(strjoin(cellfun(@unix_word, [{'/bin/sh', '-c', script, 'sh'}, words], ...
                                          'UniformOutput', false), ' '));
% The loader also gives this status, for a library that it cannot load, but it says so.
missing = status == not_found && isempty(strfind(output, ': '));
end

function word = unix_word(word)
% tcsh expands ! even between single quotes.
word = ['''' regexprep(word, '([''!])', '''\\$1''') ''''];
end

function word = windows_word(word)
if any(word == '"' | word == '%' | word < ' ')
    error('risgrpc:badInput', 'The Windows shell cannot pass on %s as it is.', word);
end
word = ['"' word '"'];
end

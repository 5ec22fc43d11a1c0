function result = ris_command(command, network, pairs)
%RIS_COMMAND The common part of RIS_OPTIMIZE and RIS_EVALUATE. Call those instead.
%   It turns a struct and name-value pairs into a risgrpc command, and its outcome into a struct or an error.

% A kind of call is a command with the names of its fields and flags. A loop repeats one kind, so only
% the first call of each kind prints its notes, and has its fields compared with the options.
persistent known_kinds warnings_of_kind

if ~isstruct(network) || ~isscalar(network) || mod(numel(pairs), 2) ~= 0
    error('risgrpc:badInput', 'Give one struct as the network, and the options as pairs of a name and a value.');
end
if isfield(network, 'index_base') && ~isequal(network.index_base, 1)
    warning('risgrpc:warning', 'The field index_base is not used. Cells count from 1 here.');
end
network.index_base = 1;
[network, flags, on_iteration] = read_options(command, network, pairs);

fields = fieldnames(network);
flag_names = regexprep(flags, '=.*', '');
kind = sprintf('%s ', command, fields{:}, flag_names{:});
known = find(strcmp(kind, known_kinds));
if ~isempty(known) && ~any(strcmp('--quiet', flags))
    flags{end + 1} = '--quiet';
end

[result, status, messages] = exchange(command, savable(network), flags, on_iteration);
if isempty(known) || isempty(result)
    messages = print_notes(messages);
end
raise_failure(result, status, messages);

if isempty(known)
    known = numel(known_kinds) + 1;
    warnings_of_kind{known} = misplaced_options(command, fields, flag_names);
    known_kinds{known} = kind;
end
warn('risgrpc:warning', warnings_of_kind{known});
if isfield(network, 'rate') && isnumeric(network.rate) && ~isempty(network.rate) && ~any(strcmp('--rate', flag_names))
    warning('risgrpc:warning', 'The field rate is not used. Give it as an option.');
end
warn('risgrpc:warning', lines_of('warning', messages));
warn('risgrpc:someDrops', lines_of('error', messages));
if ~isempty(on_iteration) && isfield(result, 'drop_index')
    warning('risgrpc:warning', 'on_iteration is called for one network only, not for a drop axis.');
end
end

function faults = print_notes(messages)
% Prints the notes, drops the lines of progress, and returns the warnings and errors.
lines = regexp(messages, '[^\r\n]+', 'match');
is_fault = starts_with(lines, '(warning|error): ');
is_progress = starts_with(lines, '(iteration +\d|drops: )');
for note = lines(~is_fault & ~is_progress)
    fprintf(2, 'risgrpc: %s\n', note{1});
end
faults = strjoin(lines(is_fault), '\n');
end

function yes = starts_with(lines, pattern)
yes = ~cellfun('isempty', regexp(lines, ['^' pattern], 'once'));
end

function lines = lines_of(kind, messages)
lines = regexp(messages, ['(?<=^' kind ': )[^\r\n]*'], 'match', 'lineanchors');
end

function warn(identifier, lines)
if ~isempty(lines)
    warning(identifier, '%s', strjoin(lines, '\n'));
end
end

function value = savable(value)
% A MAT file of level 5 holds strings and sparse matrices in forms that risgrpc does not read.
if isstruct(value) && isscalar(value)
    for name = fieldnames(value).'
        if ~isnumeric(value.(name{1})) || issparse(value.(name{1}))
            value.(name{1}) = savable(value.(name{1}));
        end
    end
elseif iscell(value)
    value = cellfun(@savable, value, 'UniformOutput', false);
elseif isa(value, 'string')
    value = convertStringsToChars(value);
elseif issparse(value)
    value = full(value);
end
end

function result = ris_optimize(network, varargin)
%RIS_OPTIMIZE Find the reflection coefficients of a network with the risgrpc command.
%   RESULT = RIS_OPTIMIZE(NETWORK) takes a struct with the fields
%     direct        cell x user, complex amplitude gains
%     bs_to_ris     cell x surface x element
%     ris_to_ue     surface x element x user (or cascaded in place of these two)
%     serving_cell  each user's cell, counted from 1 (not needed for one cell)
%     ris_cell      each surface's cell, counted from 1 (likewise)
%     tx_power, noise_power (W), demand (bit/s), bandwidth (Hz)
%   and returns a struct with coefficients (surface x element), loads, total_load,
%   no_ris_total_load, sinr, user_shares, overloaded_cells, termination and the
%   other variables of a result file. Its indices count from 1.
%
%   RIS_OPTIMIZE(NETWORK, NAME, VALUE, ...) passes each pair on as a flag of
%   "risgrpc solve", with _ for -. A value is text, numbers, true or false, a
%   cell array for a repeated flag, or a struct for NAME=VALUE flags:
%
%     result = ris_optimize(network, 'domain', '2bit', 'max_load', 0.9, ...
%                           'axes', struct('ris_to_ue', 'element user'), ...
%                           'conjugate', {'direct', 'ris_to_ue'});
%
%   Positions inside text, as in 'select', 'antenna=0', count from 0.
%
%   The command is the one in the environment variable RISGRPC_BIN, or else
%   risgrpc on the PATH. Bad input raises the error risgrpc:badInput. If only some
%   drops of a drop axis are solved, those are returned with a warning.

if ~isstruct(network) || ~isscalar(network) || mod(numel(varargin), 2) ~= 0
    error('risgrpc:badInput', 'Call ris_optimize(network, name, value, ...) with one struct as the network.');
end

folder = tempname();
mkdir(folder);
cleanup = onCleanup(@() remove_folder(folder));
network_file = fullfile(folder, 'network.mat');
result_file = fullfile(folder, 'result.mat');

command = getenv('RISGRPC_BIN');
if isempty(command)
    command = 'risgrpc';
end
words = {command, 'solve', network_file, '--out', result_file, '--quiet'};
network.index_base = 1;

array_options = {'codebook', 'fixed', 'groups', 'initial', 'max_load', 'tx_power', 'noise_power', 'demand'};
for k = 1:2:numel(varargin)
    name = char(varargin{k});
    value = varargin{k + 1};
    flag = ['--' strrep(name, '_', '-')];
    if isnumeric(value) && any(strcmp(name, array_options))
        % Arrays travel in the file, which keeps every digit.
        network.(name) = value;
        value = name;
    end
    if ~islogical(value)
        texts = as_texts(name, value);
        words = [words, strcat({[flag '=']}, texts(:).')]; %#ok<AGROW>
    elseif value
        words{end + 1} = flag; %#ok<AGROW>
    end
end

save(network_file, '-v6', '-struct', 'network');
[status, output] = system([strjoin(cellfun(@quoted, words, 'UniformOutput', false), ' ') ' 2>&1']);
if exist(result_file, 'file') && status ~= 130
    result = load(result_file);
    if status ~= 0
        warning('risgrpc:someDrops', '%s', strjoin(regexp(output, '(?<=error: )[^\r\n]*', 'match'), '\n'));
    end
elseif status == 2
    error('risgrpc:badInput', '%s', strtrim(output));
elseif status == 127 || status == 9009
    error('risgrpc:notFound', 'Cannot run %s. Put risgrpc on the PATH, or setenv(''RISGRPC_BIN'', FILE).', command);
else
    error('risgrpc:failed', '%s', strtrim(output));
end
end

function texts = as_texts(name, value)
if isstruct(value)
    texts = cellfun(@(field) [field '=' char(as_texts(name, value.(field)))], fieldnames(value), ...
                    'UniformOutput', false);
elseif ~isnumeric(value)
    texts = cellstr(value);
elseif isscalar(value) && isreal(value)
    texts = {sprintf('%.17g', value)};
else
    error('risgrpc:badInput', '%s: expected one real number.', name);
end
end

function word = quoted(word)
if ~ispc()
    word = ['''' strrep(word, '''', '''\''''') ''''];
elseif any(word == '"' | word == '%' | word < ' ')
    error('risgrpc:badInput', 'The Windows shell cannot pass on %s as it is.', word);
else
    word = ['"' word '"'];
end
end

function remove_folder(folder)
for name = {'network.mat', 'result.mat'}
    if exist(fullfile(folder, name{1}), 'file')
        delete(fullfile(folder, name{1}));
    end
end
rmdir(folder);
end

function [network, flags, on_iteration] = read_options(command, network, pairs)
%READ_OPTIONS Turn name-value pairs into flags. Arrays join the network, whose file keeps every digit.

flags = {};
on_iteration = [];
takes_arrays = ~strcmp(command, 'scenario');
switches_in_files = {'skip_unreachable', 'interpolate', 'reassociate', 'bound', 'sensitivity'};
for k = 1:2:numel(pairs)
    name = char(pairs{k});
    value = pairs{k + 1};
    flag = ['--' strrep(name, '_', '-')];
    if strcmp(name, 'coefficients') && isstruct(value)
        result = value;
        [network, value] = read_result(network, result);
        warn_of_choices(network, result, pairs(1:2:end));
    end
    is_switch = any(strcmp(name, [switches_in_files, {'gradient', 'quiet'}]));
    if is_switch && isnumeric(value) && (isequal(value, 0) || isequal(value, 1))
        value = logical(value);
    end
    if strcmp(name, 'on_iteration') && strcmp(command, 'solve')
        if ~isa(value, 'function_handle')
            error('risgrpc:badInput', 'on_iteration: expected a function, such as @(step) disp(step.total_load).');
        end
        on_iteration = value;
    elseif strcmp(name, 'coefficients') && isempty(value)
        flags{end + 1} = [flag '=none']; %#ok<AGROW>
    elseif takes_arrays && strcmp(name, 'rate') && isstruct(value)
        network.rate = value;
    elseif takes_arrays && is_array(name, value)
        network.(name) = value;
        flags{end + 1} = [flag '=' name]; %#ok<AGROW>
    elseif ~islogical(value)
        for text = reshape(as_texts(name, value), 1, [])
            flags{end + 1} = [flag '=' text{1}]; %#ok<AGROW>
        end
    elseif value
        flags{end + 1} = flag; %#ok<AGROW>
    elseif any(strcmp(name, switches_in_files))
        % A field of the network may have switched it on.
        flags{end + 1} = [flag '=false']; %#ok<AGROW>
    end
end
end

function [network, coefficients] = read_result(network, result)
% The precoders of a result go with its coefficients, and so do the names of their axes.
if ~isscalar(result) || ~isfield(result, 'coefficients')
    error('risgrpc:badInput', 'coefficients: expected numbers, or one result of ris_optimize.');
end
coefficients = result.coefficients;
for name = {'coefficients_axes', 'precoders', 'precoders_axes'}
    if isfield(result, name{1})
        network.(name{1}) = result.(name{1});
    end
end
end

function warn_of_choices(network, result, option_names)
% Such coefficients give the loads of their result only together with the cells or powers that were chosen.
% Precoders carry their own power.
is_energy = isfield(result, 'objective') && any(strcmp(result.objective, 'energy'));
was_chosen = [isfield(result, 'reassociate'), is_energy && ~isfield(result, 'precoders')];
names = {'serving_cell', 'tx_power'};
for chosen = names(was_chosen & isfield(result, names))
    name = chosen{1};
    is_option = any(strcmp(name, strrep(cellfun(@char, option_names, 'UniformOutput', false), '-', '_')));
    is_field = isfield(network, name) && isequal(network.(name)(:), result.(name)(:));
    if ~is_option && ~is_field
        warning('risgrpc:warning', ['The result also chose %s, but that of the network is used. ' ...
                                    'For its own, add ''%s'', result.%s.'], name, name, name);
    end
end
end

function yes = is_array(name, value)
names = {'direct', 'bs_to_ris', 'ris_to_ue', 'cascaded', 'serving_cell', 'ris_cell', 'surface_sizes', 'tx_power', ...
         'noise_power', 'demand', 'rate', 'sinr_db', 'rates', 'max_load', 'weights', 'codebook', 'fixed', ...
         'groups', 'initial', 'coefficients', 'state_indices', 'precoders'};
is_mask = islogical(value) && ~isscalar(value);
is_cell_of_arrays = iscell(value) && ~iscellstr(value);
yes = any(strcmp(name, names)) && (isnumeric(value) || is_mask || is_cell_of_arrays);
end

function texts = as_texts(name, value)
% One text for each time that the flag is given.
if isstruct(value)
    texts = fieldnames(value);
    for k = 1:numel(texts)
        words = reshape(as_texts(name, value.(texts{k})), 1, []);
        texts{k} = [texts{k} '=' strjoin(words, ' ')];
    end
elseif ~isnumeric(value)
    texts = cellstr(value);
elseif isreal(value) && (isscalar(value) || (strcmp(name, 'select') && isvector(value)))
    list = sprintf(',%.17g', value);
    texts = {list(2:end)};
else
    error('risgrpc:badInput', '%s: expected one real number.', name);
end
end

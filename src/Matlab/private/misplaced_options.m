function warnings = misplaced_options(command, fields, flag_names)
%MISPLACED_OPTIONS A warning for each field of the network that is named like an option which the call lacks.
%   In a file, risgrpc takes such names for the user's own variables. But this struct was made for the call.

options = {'merge', 'select', 'sensitivity', 'gap_db', 'efficiency', 'max_rate', 'sinr_db', 'interpolate'};
if strcmp(command, 'solve')
    options = [options, {'method', 'objective', 'domain', 'codebook', 'groups', 'fixed', 'initial', 'max_load', ...
                         'reassociate', 'bound', 'restarts', 'tolerance', 'max_iterations', 'time_limit'}];
else
    options = [options, {'gradient', 'state_indices'}];
end
is_given = ismember(strcat('--', strrep(options, '_', '-')), flag_names);

warnings = {};
for option = options(~is_given)
    for field = fields.'
        if strcmp(field{1}, option{1})
            warnings{end + 1} = sprintf('The field %s is not used. Give it as an option.', field{1}); %#ok<AGROW>
        elseif is_near(letters(field{1}), letters(option{1}))
            warnings{end + 1} = sprintf('The field %s is not used. Did you mean the option %s?', ...
                                        field{1}, option{1}); %#ok<AGROW>
        end
    end
end
end

function name = letters(name)
name = lower(strrep(name, '_', ''));
end

function yes = is_near(typed, meant)
% One letter may be added, dropped, changed or swapped with the next. Another first letter makes another word.
same = common_start(typed, meant);
typed = fliplr(typed(same + 1:end));
meant = fliplr(meant(same + 1:end));
same_end = common_start(typed, meant);
typed = typed(same_end + 1:end);
meant = meant(same_end + 1:end);
is_one_letter = numel(typed) <= 1 && numel(meant) <= 1;
is_swap = numel(typed) == 2 && strcmp(fliplr(typed), meant);
yes = same > 0 && (is_one_letter || is_swap);
end

function count = common_start(first, second)
shorter = min(numel(first), numel(second));
count = sum(cumprod(first(1:shorter) == second(1:shorter)));
end

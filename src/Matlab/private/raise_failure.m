function raise_failure(result, status, messages)
%RAISE_FAILURE Turn an exit code of risgrpc into an error.
%   Bad input with a result means that only some drops were refused.

bad_input = 2;
interrupted = 130;
if status == bad_input && isempty(result)
    error('risgrpc:badInput', '%s', messages);
elseif status == interrupted || isempty(result)
    error('risgrpc:failed', '%s', messages);
end
end

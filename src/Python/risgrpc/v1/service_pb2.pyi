from risgrpc.v1 import network_pb2 as _network_pb2
from risgrpc.v1 import scenario_pb2 as _scenario_pb2
from risgrpc.v1 import series_pb2 as _series_pb2
from risgrpc.v1 import server_pb2 as _server_pb2
from risgrpc.v1 import solve_pb2 as _solve_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BatchAnswer(_message.Message):
    __slots__ = ["refusal", "result"]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    refusal: BatchRefusal
    result: _solve_pb2.Result
    def __init__(self, result: _Optional[_Union[_solve_pb2.Result, _Mapping]] = ..., refusal: _Optional[_Union[BatchRefusal, _Mapping]] = ...) -> None: ...

class BatchRefusal(_message.Message):
    __slots__ = ["code", "message", "retry_after_ms", "violations"]
    class Violation(_message.Message):
        __slots__ = ["description", "field"]
        DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
        FIELD_FIELD_NUMBER: _ClassVar[int]
        description: str
        field: str
        def __init__(self, field: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    RETRY_AFTER_MS_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    retry_after_ms: int
    violations: _containers.RepeatedCompositeFieldContainer[BatchRefusal.Violation]
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., violations: _Optional[_Iterable[_Union[BatchRefusal.Violation, _Mapping]]] = ..., retry_after_ms: _Optional[int] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ["coefficients", "gradient", "network", "precoders", "sensitivity"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    PRECODERS_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    coefficients: _network_pb2.Tensor
    gradient: bool
    network: _network_pb2.Network
    precoders: _network_pb2.Tensor
    sensitivity: bool
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., coefficients: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., sensitivity: bool = ..., gradient: bool = ..., precoders: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ["evaluation"]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    evaluation: _solve_pb2.Evaluation
    def __init__(self, evaluation: _Optional[_Union[_solve_pb2.Evaluation, _Mapping]] = ...) -> None: ...

class GenerateNetworkRequest(_message.Message):
    __slots__ = ["scenario"]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ...) -> None: ...

class GenerateNetworkResponse(_message.Message):
    __slots__ = ["cell_positions", "network", "ris_positions", "user_positions"]
    CELL_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    RIS_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    USER_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    cell_positions: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Position]
    network: _network_pb2.Network
    ris_positions: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Position]
    user_positions: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Position]
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., cell_positions: _Optional[_Iterable[_Union[_scenario_pb2.Position, _Mapping]]] = ..., ris_positions: _Optional[_Iterable[_Union[_scenario_pb2.Position, _Mapping]]] = ..., user_positions: _Optional[_Iterable[_Union[_scenario_pb2.Position, _Mapping]]] = ...) -> None: ...

class GetServerInfoRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetServerInfoResponse(_message.Message):
    __slots__ = ["cores", "limits", "vector_bits", "version"]
    CORES_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    VECTOR_BITS_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    cores: int
    limits: _server_pb2.Limits
    vector_bits: int
    version: str
    def __init__(self, version: _Optional[str] = ..., cores: _Optional[int] = ..., vector_bits: _Optional[int] = ..., limits: _Optional[_Union[_server_pb2.Limits, _Mapping]] = ...) -> None: ...

class OptimizeBatchRequest(_message.Message):
    __slots__ = ["requests"]
    REQUESTS_FIELD_NUMBER: _ClassVar[int]
    requests: _containers.RepeatedCompositeFieldContainer[OptimizeRequest]
    def __init__(self, requests: _Optional[_Iterable[_Union[OptimizeRequest, _Mapping]]] = ...) -> None: ...

class OptimizeBatchResponse(_message.Message):
    __slots__ = ["answers"]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    answers: _containers.RepeatedCompositeFieldContainer[BatchAnswer]
    def __init__(self, answers: _Optional[_Iterable[_Union[BatchAnswer, _Mapping]]] = ...) -> None: ...

class OptimizeRequest(_message.Message):
    __slots__ = ["network", "options"]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    network: _network_pb2.Network
    options: _solve_pb2.Options
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., options: _Optional[_Union[_solve_pb2.Options, _Mapping]] = ...) -> None: ...

class OptimizeResponse(_message.Message):
    __slots__ = ["result"]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _solve_pb2.Result
    def __init__(self, result: _Optional[_Union[_solve_pb2.Result, _Mapping]] = ...) -> None: ...

class OptimizeSeriesRequest(_message.Message):
    __slots__ = ["chunk", "evaluate", "open", "optimize", "stop", "update"]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    OPEN_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZE_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    UPDATE_FIELD_NUMBER: _ClassVar[int]
    chunk: bytes
    evaluate: _series_pb2.SeriesEvaluate
    open: _series_pb2.SeriesOpen
    optimize: _series_pb2.SeriesOptimize
    stop: _series_pb2.SeriesStop
    update: _series_pb2.SeriesUpdate
    def __init__(self, open: _Optional[_Union[_series_pb2.SeriesOpen, _Mapping]] = ..., chunk: _Optional[bytes] = ..., update: _Optional[_Union[_series_pb2.SeriesUpdate, _Mapping]] = ..., optimize: _Optional[_Union[_series_pb2.SeriesOptimize, _Mapping]] = ..., evaluate: _Optional[_Union[_series_pb2.SeriesEvaluate, _Mapping]] = ..., stop: _Optional[_Union[_series_pb2.SeriesStop, _Mapping]] = ...) -> None: ...

class OptimizeSeriesResponse(_message.Message):
    __slots__ = ["evaluation", "iteration", "ready", "refusal", "result"]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    READY_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    evaluation: _solve_pb2.Evaluation
    iteration: _solve_pb2.Iteration
    ready: _series_pb2.SeriesReady
    refusal: _series_pb2.SeriesRefusal
    result: _solve_pb2.Result
    def __init__(self, ready: _Optional[_Union[_series_pb2.SeriesReady, _Mapping]] = ..., iteration: _Optional[_Union[_solve_pb2.Iteration, _Mapping]] = ..., result: _Optional[_Union[_solve_pb2.Result, _Mapping]] = ..., evaluation: _Optional[_Union[_solve_pb2.Evaluation, _Mapping]] = ..., refusal: _Optional[_Union[_series_pb2.SeriesRefusal, _Mapping]] = ...) -> None: ...

class OptimizeStreamRequest(_message.Message):
    __slots__ = ["network", "options"]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    network: _network_pb2.Network
    options: _solve_pb2.Options
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., options: _Optional[_Union[_solve_pb2.Options, _Mapping]] = ...) -> None: ...

class OptimizeStreamResponse(_message.Message):
    __slots__ = ["iteration", "result"]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    iteration: _solve_pb2.Iteration
    result: _solve_pb2.Result
    def __init__(self, iteration: _Optional[_Union[_solve_pb2.Iteration, _Mapping]] = ..., result: _Optional[_Union[_solve_pb2.Result, _Mapping]] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ["follow"]
    FOLLOW_FIELD_NUMBER: _ClassVar[int]
    follow: bool
    def __init__(self, follow: bool = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ["iterations", "run"]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    iterations: _containers.RepeatedCompositeFieldContainer[_solve_pb2.Iteration]
    run: _server_pb2.Run
    def __init__(self, run: _Optional[_Union[_server_pb2.Run, _Mapping]] = ..., iterations: _Optional[_Iterable[_Union[_solve_pb2.Iteration, _Mapping]]] = ...) -> None: ...

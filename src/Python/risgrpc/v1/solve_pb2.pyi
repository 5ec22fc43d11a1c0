from risgrpc.v1 import network_pb2 as _network_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
METHOD_DECOMPOSITION_1: Method
METHOD_DECOMPOSITION_2: Method
METHOD_EXHAUSTIVE: Method
METHOD_ICA: Method
METHOD_ICA_EXHAUSTIVE: Method
METHOD_JOINT: Method
METHOD_NO_RIS: Method
METHOD_RANDOM: Method
METHOD_UNSPECIFIED: Method
OBJECTIVE_MAX: Objective
OBJECTIVE_TOTAL: Objective
OBJECTIVE_UNSPECIFIED: Objective
TERMINATION_CAP_UNREACHABLE: Termination
TERMINATION_CONVERGED: Termination
TERMINATION_DEMAND_UNREACHABLE: Termination
TERMINATION_ITERATION_LIMIT: Termination
TERMINATION_STOPPED: Termination
TERMINATION_TIME_LIMIT: Termination
TERMINATION_UNSPECIFIED: Termination

class Domain(_message.Message):
    __slots__ = ["codebook", "continuous", "discrete", "fixed", "groups", "ideal"]
    class Continuous(_message.Message):
        __slots__ = []
        def __init__(self) -> None: ...
    class Discrete(_message.Message):
        __slots__ = ["levels"]
        LEVELS_FIELD_NUMBER: _ClassVar[int]
        levels: int
        def __init__(self, levels: _Optional[int] = ...) -> None: ...
    class Ideal(_message.Message):
        __slots__ = []
        def __init__(self) -> None: ...
    CODEBOOK_FIELD_NUMBER: _ClassVar[int]
    CONTINUOUS_FIELD_NUMBER: _ClassVar[int]
    DISCRETE_FIELD_NUMBER: _ClassVar[int]
    FIXED_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    IDEAL_FIELD_NUMBER: _ClassVar[int]
    codebook: _network_pb2.Tensor
    continuous: Domain.Continuous
    discrete: Domain.Discrete
    fixed: _network_pb2.Tensor
    groups: _containers.RepeatedScalarFieldContainer[int]
    ideal: Domain.Ideal
    def __init__(self, ideal: _Optional[_Union[Domain.Ideal, _Mapping]] = ..., continuous: _Optional[_Union[Domain.Continuous, _Mapping]] = ..., discrete: _Optional[_Union[Domain.Discrete, _Mapping]] = ..., codebook: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., fixed: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., groups: _Optional[_Iterable[int]] = ...) -> None: ...

class Evaluation(_message.Message):
    __slots__ = ["headroom", "loads", "marginal_cost", "no_ris_total_load", "overloaded_cells", "sinr", "total_load", "user_shares"]
    HEADROOM_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_COST_FIELD_NUMBER: _ClassVar[int]
    NO_RIS_TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    OVERLOADED_CELLS_FIELD_NUMBER: _ClassVar[int]
    SINR_FIELD_NUMBER: _ClassVar[int]
    TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    USER_SHARES_FIELD_NUMBER: _ClassVar[int]
    headroom: float
    loads: _containers.RepeatedScalarFieldContainer[float]
    marginal_cost: _containers.RepeatedScalarFieldContainer[float]
    no_ris_total_load: float
    overloaded_cells: _containers.RepeatedScalarFieldContainer[int]
    sinr: _containers.RepeatedScalarFieldContainer[float]
    total_load: float
    user_shares: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, loads: _Optional[_Iterable[float]] = ..., total_load: _Optional[float] = ..., sinr: _Optional[_Iterable[float]] = ..., user_shares: _Optional[_Iterable[float]] = ..., overloaded_cells: _Optional[_Iterable[int]] = ..., no_ris_total_load: _Optional[float] = ..., headroom: _Optional[float] = ..., marginal_cost: _Optional[_Iterable[float]] = ...) -> None: ...

class Iteration(_message.Message):
    __slots__ = ["change", "elapsed_seconds", "loads", "number", "total_load"]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    change: float
    elapsed_seconds: float
    loads: _containers.RepeatedScalarFieldContainer[float]
    number: int
    total_load: float
    def __init__(self, number: _Optional[int] = ..., loads: _Optional[_Iterable[float]] = ..., total_load: _Optional[float] = ..., change: _Optional[float] = ..., elapsed_seconds: _Optional[float] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ["domains", "initial", "label", "max_iterations", "max_load", "method", "objective", "restarts", "seed", "sensitivity", "time_limit_seconds", "tolerance"]
    DOMAINS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_LOAD_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    domains: _containers.RepeatedCompositeFieldContainer[Domain]
    initial: _network_pb2.Tensor
    label: str
    max_iterations: int
    max_load: _containers.RepeatedScalarFieldContainer[float]
    method: Method
    objective: Objective
    restarts: int
    seed: int
    sensitivity: bool
    time_limit_seconds: float
    tolerance: float
    def __init__(self, method: _Optional[_Union[Method, str]] = ..., domains: _Optional[_Iterable[_Union[Domain, _Mapping]]] = ..., objective: _Optional[_Union[Objective, str]] = ..., max_load: _Optional[_Iterable[float]] = ..., tolerance: _Optional[float] = ..., max_iterations: _Optional[int] = ..., time_limit_seconds: _Optional[float] = ..., initial: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., restarts: _Optional[int] = ..., seed: _Optional[int] = ..., sensitivity: bool = ..., label: _Optional[str] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ["coefficients", "evaluation", "iterations", "solve_seconds", "state_indices", "termination"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    SOLVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STATE_INDICES_FIELD_NUMBER: _ClassVar[int]
    TERMINATION_FIELD_NUMBER: _ClassVar[int]
    coefficients: _network_pb2.Tensor
    evaluation: Evaluation
    iterations: int
    solve_seconds: float
    state_indices: _containers.RepeatedScalarFieldContainer[int]
    termination: Termination
    def __init__(self, coefficients: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., state_indices: _Optional[_Iterable[int]] = ..., evaluation: _Optional[_Union[Evaluation, _Mapping]] = ..., termination: _Optional[_Union[Termination, str]] = ..., iterations: _Optional[int] = ..., solve_seconds: _Optional[float] = ...) -> None: ...

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Objective(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Termination(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

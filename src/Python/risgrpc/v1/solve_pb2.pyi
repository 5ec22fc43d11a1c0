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
OBJECTIVE_ENERGY: Objective
OBJECTIVE_MAX: Objective
OBJECTIVE_MIN_RATE: Objective
OBJECTIVE_PROPORTIONAL_FAIR: Objective
OBJECTIVE_SUM_RATE: Objective
OBJECTIVE_TOTAL: Objective
OBJECTIVE_UNSPECIFIED: Objective
PROOF_CAP_UNREACHABLE: Proof
PROOF_GLOBAL_OPTIMUM: Proof
PROOF_UNSPECIFIED: Proof
STAGE_ASSOCIATION: Stage
STAGE_BOUND: Stage
STAGE_CONTINUOUS: Stage
STAGE_DISCRETE: Stage
STAGE_FEASIBILITY: Stage
STAGE_RELAXED: Stage
STAGE_UNSPECIFIED: Stage
STOP_REASON_ENUMERATED: StopReason
STOP_REASON_ITERATION_LIMIT: StopReason
STOP_REASON_LINE_SEARCH_FAILED: StopReason
STOP_REASON_NO_BETTER_MOVE: StopReason
STOP_REASON_NO_SEARCH: StopReason
STOP_REASON_STALLED: StopReason
STOP_REASON_STOPPED: StopReason
STOP_REASON_TIME_LIMIT: StopReason
STOP_REASON_TOLERANCE: StopReason
STOP_REASON_UNSPECIFIED: StopReason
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
    __slots__ = ["gradient", "headroom", "loads", "marginal_cost", "no_ris_total_load", "overloaded_cells", "serving_cell", "sinr", "total_load", "tx_power", "uncovered_users", "unserved_users", "user_rates", "user_shares"]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    HEADROOM_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_COST_FIELD_NUMBER: _ClassVar[int]
    NO_RIS_TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    OVERLOADED_CELLS_FIELD_NUMBER: _ClassVar[int]
    SERVING_CELL_FIELD_NUMBER: _ClassVar[int]
    SINR_FIELD_NUMBER: _ClassVar[int]
    TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    TX_POWER_FIELD_NUMBER: _ClassVar[int]
    UNCOVERED_USERS_FIELD_NUMBER: _ClassVar[int]
    UNSERVED_USERS_FIELD_NUMBER: _ClassVar[int]
    USER_RATES_FIELD_NUMBER: _ClassVar[int]
    USER_SHARES_FIELD_NUMBER: _ClassVar[int]
    gradient: _network_pb2.Tensor
    headroom: float
    loads: _containers.RepeatedScalarFieldContainer[float]
    marginal_cost: _containers.RepeatedScalarFieldContainer[float]
    no_ris_total_load: float
    overloaded_cells: _containers.RepeatedScalarFieldContainer[int]
    serving_cell: _containers.RepeatedScalarFieldContainer[int]
    sinr: _containers.RepeatedScalarFieldContainer[float]
    total_load: float
    tx_power: _containers.RepeatedScalarFieldContainer[float]
    uncovered_users: _containers.RepeatedScalarFieldContainer[int]
    unserved_users: _containers.RepeatedScalarFieldContainer[int]
    user_rates: _containers.RepeatedScalarFieldContainer[float]
    user_shares: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, loads: _Optional[_Iterable[float]] = ..., total_load: _Optional[float] = ..., sinr: _Optional[_Iterable[float]] = ..., user_shares: _Optional[_Iterable[float]] = ..., overloaded_cells: _Optional[_Iterable[int]] = ..., no_ris_total_load: _Optional[float] = ..., headroom: _Optional[float] = ..., marginal_cost: _Optional[_Iterable[float]] = ..., gradient: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., unserved_users: _Optional[_Iterable[int]] = ..., uncovered_users: _Optional[_Iterable[int]] = ..., user_rates: _Optional[_Iterable[float]] = ..., tx_power: _Optional[_Iterable[float]] = ..., serving_cell: _Optional[_Iterable[int]] = ...) -> None: ...

class Iteration(_message.Message):
    __slots__ = ["best_objective_value", "best_total_load", "change", "elapsed_seconds", "loads", "lower_bound", "number", "objective_value", "stage", "start", "total_load"]
    BEST_OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    BEST_TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    TOTAL_LOAD_FIELD_NUMBER: _ClassVar[int]
    best_objective_value: float
    best_total_load: float
    change: float
    elapsed_seconds: float
    loads: _containers.RepeatedScalarFieldContainer[float]
    lower_bound: float
    number: int
    objective_value: float
    stage: Stage
    start: int
    total_load: float
    def __init__(self, number: _Optional[int] = ..., loads: _Optional[_Iterable[float]] = ..., total_load: _Optional[float] = ..., change: _Optional[float] = ..., elapsed_seconds: _Optional[float] = ..., stage: _Optional[_Union[Stage, str]] = ..., start: _Optional[int] = ..., best_total_load: _Optional[float] = ..., objective_value: _Optional[float] = ..., best_objective_value: _Optional[float] = ..., lower_bound: _Optional[float] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ["bound", "domains", "initial", "label", "max_iterations", "max_load", "method", "objective", "reassociate", "restarts", "seed", "sensitivity", "single_start", "time_limit_seconds", "tolerance", "weights"]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    DOMAINS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_LOAD_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    REASSOCIATE_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    SINGLE_START_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    bound: bool
    domains: _containers.RepeatedCompositeFieldContainer[Domain]
    initial: _network_pb2.Tensor
    label: str
    max_iterations: int
    max_load: _containers.RepeatedScalarFieldContainer[float]
    method: Method
    objective: Objective
    reassociate: bool
    restarts: int
    seed: int
    sensitivity: bool
    single_start: bool
    time_limit_seconds: float
    tolerance: float
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, method: _Optional[_Union[Method, str]] = ..., domains: _Optional[_Iterable[_Union[Domain, _Mapping]]] = ..., objective: _Optional[_Union[Objective, str]] = ..., max_load: _Optional[_Iterable[float]] = ..., tolerance: _Optional[float] = ..., max_iterations: _Optional[int] = ..., time_limit_seconds: _Optional[float] = ..., initial: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., restarts: _Optional[int] = ..., seed: _Optional[int] = ..., sensitivity: bool = ..., label: _Optional[str] = ..., weights: _Optional[_Iterable[float]] = ..., reassociate: bool = ..., bound: bool = ..., single_start: bool = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ["coefficients", "evaluation", "gap", "iterations", "lower_bound", "no_ris_objective_value", "objective", "objective_value", "precoders", "proof", "solve_seconds", "starts", "state_indices", "stationarity", "stop_reason", "termination"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    NO_RIS_OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    PRECODERS_FIELD_NUMBER: _ClassVar[int]
    PROOF_FIELD_NUMBER: _ClassVar[int]
    SOLVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    STATE_INDICES_FIELD_NUMBER: _ClassVar[int]
    STATIONARITY_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    TERMINATION_FIELD_NUMBER: _ClassVar[int]
    coefficients: _network_pb2.Tensor
    evaluation: Evaluation
    gap: float
    iterations: int
    lower_bound: float
    no_ris_objective_value: float
    objective: Objective
    objective_value: float
    precoders: _network_pb2.Tensor
    proof: Proof
    solve_seconds: float
    starts: int
    state_indices: _containers.RepeatedScalarFieldContainer[int]
    stationarity: float
    stop_reason: StopReason
    termination: Termination
    def __init__(self, coefficients: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., state_indices: _Optional[_Iterable[int]] = ..., evaluation: _Optional[_Union[Evaluation, _Mapping]] = ..., termination: _Optional[_Union[Termination, str]] = ..., iterations: _Optional[int] = ..., solve_seconds: _Optional[float] = ..., stop_reason: _Optional[_Union[StopReason, str]] = ..., stationarity: _Optional[float] = ..., starts: _Optional[int] = ..., objective: _Optional[_Union[Objective, str]] = ..., objective_value: _Optional[float] = ..., no_ris_objective_value: _Optional[float] = ..., lower_bound: _Optional[float] = ..., gap: _Optional[float] = ..., proof: _Optional[_Union[Proof, str]] = ..., precoders: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ...) -> None: ...

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Objective(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Stage(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Termination(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class StopReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Proof(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

from risgrpc.v1 import network_pb2 as _network_pb2
from risgrpc.v1 import solve_pb2 as _solve_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
RUN_STATE_ABANDONED: RunState
RUN_STATE_FINISHED: RunState
RUN_STATE_RUNNING: RunState
RUN_STATE_UNSPECIFIED: RunState

class Limits(_message.Message):
    __slots__ = ["max_amplitude", "max_antennas", "max_batch_size", "max_bound_size", "max_calls_per_connection", "max_cells", "max_channel_bytes", "max_concurrent_solves", "max_elements", "max_exhaustive_links", "max_exhaustive_settings", "max_idle_seconds", "max_iterations", "max_label_length", "max_links", "max_message_bytes", "max_parsed_bytes", "max_queued_solves", "max_rate_rows", "max_restarts", "max_samples", "max_states", "max_user_antennas", "max_users", "max_watchers", "memory_budget_bytes"]
    MAX_AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    MAX_ANTENNAS_FIELD_NUMBER: _ClassVar[int]
    MAX_BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    MAX_BOUND_SIZE_FIELD_NUMBER: _ClassVar[int]
    MAX_CALLS_PER_CONNECTION_FIELD_NUMBER: _ClassVar[int]
    MAX_CELLS_FIELD_NUMBER: _ClassVar[int]
    MAX_CHANNEL_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_CONCURRENT_SOLVES_FIELD_NUMBER: _ClassVar[int]
    MAX_ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    MAX_EXHAUSTIVE_LINKS_FIELD_NUMBER: _ClassVar[int]
    MAX_EXHAUSTIVE_SETTINGS_FIELD_NUMBER: _ClassVar[int]
    MAX_IDLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_LABEL_LENGTH_FIELD_NUMBER: _ClassVar[int]
    MAX_LINKS_FIELD_NUMBER: _ClassVar[int]
    MAX_MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_PARSED_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_QUEUED_SOLVES_FIELD_NUMBER: _ClassVar[int]
    MAX_RATE_ROWS_FIELD_NUMBER: _ClassVar[int]
    MAX_RESTARTS_FIELD_NUMBER: _ClassVar[int]
    MAX_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    MAX_STATES_FIELD_NUMBER: _ClassVar[int]
    MAX_USERS_FIELD_NUMBER: _ClassVar[int]
    MAX_USER_ANTENNAS_FIELD_NUMBER: _ClassVar[int]
    MAX_WATCHERS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_BUDGET_BYTES_FIELD_NUMBER: _ClassVar[int]
    max_amplitude: float
    max_antennas: int
    max_batch_size: int
    max_bound_size: int
    max_calls_per_connection: int
    max_cells: int
    max_channel_bytes: int
    max_concurrent_solves: int
    max_elements: int
    max_exhaustive_links: int
    max_exhaustive_settings: int
    max_idle_seconds: float
    max_iterations: int
    max_label_length: int
    max_links: int
    max_message_bytes: int
    max_parsed_bytes: int
    max_queued_solves: int
    max_rate_rows: int
    max_restarts: int
    max_samples: int
    max_states: int
    max_user_antennas: int
    max_users: int
    max_watchers: int
    memory_budget_bytes: int
    def __init__(self, max_message_bytes: _Optional[int] = ..., max_channel_bytes: _Optional[int] = ..., memory_budget_bytes: _Optional[int] = ..., max_cells: _Optional[int] = ..., max_users: _Optional[int] = ..., max_elements: _Optional[int] = ..., max_antennas: _Optional[int] = ..., max_samples: _Optional[int] = ..., max_links: _Optional[int] = ..., max_states: _Optional[int] = ..., max_restarts: _Optional[int] = ..., max_iterations: _Optional[int] = ..., max_exhaustive_settings: _Optional[int] = ..., max_label_length: _Optional[int] = ..., max_idle_seconds: _Optional[float] = ..., max_concurrent_solves: _Optional[int] = ..., max_queued_solves: _Optional[int] = ..., max_watchers: _Optional[int] = ..., max_exhaustive_links: _Optional[int] = ..., max_batch_size: _Optional[int] = ..., max_user_antennas: _Optional[int] = ..., max_rate_rows: _Optional[int] = ..., max_amplitude: _Optional[float] = ..., max_parsed_bytes: _Optional[int] = ..., max_calls_per_connection: _Optional[int] = ..., max_bound_size: _Optional[int] = ...) -> None: ...

class Run(_message.Message):
    __slots__ = ["access", "batch_done", "batch_size", "cells", "domain", "elapsed_seconds", "elements", "id", "iterations", "label", "loads", "lower_bound", "method", "no_ris_objective_value", "objective", "objective_value", "started_unix_seconds", "state", "stop_reason", "termination", "users"]
    ACCESS_FIELD_NUMBER: _ClassVar[int]
    BATCH_DONE_FIELD_NUMBER: _ClassVar[int]
    BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    NO_RIS_OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_VALUE_FIELD_NUMBER: _ClassVar[int]
    STARTED_UNIX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    TERMINATION_FIELD_NUMBER: _ClassVar[int]
    USERS_FIELD_NUMBER: _ClassVar[int]
    access: _network_pb2.Access
    batch_done: int
    batch_size: int
    cells: int
    domain: str
    elapsed_seconds: float
    elements: int
    id: int
    iterations: int
    label: str
    loads: _containers.RepeatedScalarFieldContainer[float]
    lower_bound: float
    method: _solve_pb2.Method
    no_ris_objective_value: float
    objective: _solve_pb2.Objective
    objective_value: float
    started_unix_seconds: float
    state: RunState
    stop_reason: _solve_pb2.StopReason
    termination: _solve_pb2.Termination
    users: int
    def __init__(self, id: _Optional[int] = ..., label: _Optional[str] = ..., method: _Optional[_Union[_solve_pb2.Method, str]] = ..., domain: _Optional[str] = ..., cells: _Optional[int] = ..., users: _Optional[int] = ..., elements: _Optional[int] = ..., started_unix_seconds: _Optional[float] = ..., state: _Optional[_Union[RunState, str]] = ..., termination: _Optional[_Union[_solve_pb2.Termination, str]] = ..., loads: _Optional[_Iterable[float]] = ..., iterations: _Optional[int] = ..., elapsed_seconds: _Optional[float] = ..., objective: _Optional[_Union[_solve_pb2.Objective, str]] = ..., objective_value: _Optional[float] = ..., no_ris_objective_value: _Optional[float] = ..., lower_bound: _Optional[float] = ..., stop_reason: _Optional[_Union[_solve_pb2.StopReason, str]] = ..., batch_size: _Optional[int] = ..., batch_done: _Optional[int] = ..., access: _Optional[_Union[_network_pb2.Access, str]] = ...) -> None: ...

class RunState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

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
    __slots__ = ["max_antennas", "max_cells", "max_channel_bytes", "max_concurrent_solves", "max_elements", "max_exhaustive_settings", "max_idle_seconds", "max_iterations", "max_label_length", "max_links", "max_message_bytes", "max_queued_solves", "max_restarts", "max_samples", "max_states", "max_users", "memory_budget_bytes"]
    MAX_ANTENNAS_FIELD_NUMBER: _ClassVar[int]
    MAX_CELLS_FIELD_NUMBER: _ClassVar[int]
    MAX_CHANNEL_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_CONCURRENT_SOLVES_FIELD_NUMBER: _ClassVar[int]
    MAX_ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    MAX_EXHAUSTIVE_SETTINGS_FIELD_NUMBER: _ClassVar[int]
    MAX_IDLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_LABEL_LENGTH_FIELD_NUMBER: _ClassVar[int]
    MAX_LINKS_FIELD_NUMBER: _ClassVar[int]
    MAX_MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_QUEUED_SOLVES_FIELD_NUMBER: _ClassVar[int]
    MAX_RESTARTS_FIELD_NUMBER: _ClassVar[int]
    MAX_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    MAX_STATES_FIELD_NUMBER: _ClassVar[int]
    MAX_USERS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_BUDGET_BYTES_FIELD_NUMBER: _ClassVar[int]
    max_antennas: int
    max_cells: int
    max_channel_bytes: int
    max_concurrent_solves: int
    max_elements: int
    max_exhaustive_settings: int
    max_idle_seconds: float
    max_iterations: int
    max_label_length: int
    max_links: int
    max_message_bytes: int
    max_queued_solves: int
    max_restarts: int
    max_samples: int
    max_states: int
    max_users: int
    memory_budget_bytes: int
    def __init__(self, max_message_bytes: _Optional[int] = ..., max_channel_bytes: _Optional[int] = ..., memory_budget_bytes: _Optional[int] = ..., max_cells: _Optional[int] = ..., max_users: _Optional[int] = ..., max_elements: _Optional[int] = ..., max_antennas: _Optional[int] = ..., max_samples: _Optional[int] = ..., max_links: _Optional[int] = ..., max_states: _Optional[int] = ..., max_restarts: _Optional[int] = ..., max_iterations: _Optional[int] = ..., max_exhaustive_settings: _Optional[int] = ..., max_label_length: _Optional[int] = ..., max_idle_seconds: _Optional[float] = ..., max_concurrent_solves: _Optional[int] = ..., max_queued_solves: _Optional[int] = ...) -> None: ...

class Run(_message.Message):
    __slots__ = ["cells", "domain", "elapsed_seconds", "elements", "id", "iterations", "label", "loads", "method", "started_unix_seconds", "state", "termination", "users"]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    STARTED_UNIX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TERMINATION_FIELD_NUMBER: _ClassVar[int]
    USERS_FIELD_NUMBER: _ClassVar[int]
    cells: int
    domain: str
    elapsed_seconds: float
    elements: int
    id: int
    iterations: int
    label: str
    loads: _containers.RepeatedScalarFieldContainer[float]
    method: _solve_pb2.Method
    started_unix_seconds: float
    state: RunState
    termination: _solve_pb2.Termination
    users: int
    def __init__(self, id: _Optional[int] = ..., label: _Optional[str] = ..., method: _Optional[_Union[_solve_pb2.Method, str]] = ..., domain: _Optional[str] = ..., cells: _Optional[int] = ..., users: _Optional[int] = ..., elements: _Optional[int] = ..., started_unix_seconds: _Optional[float] = ..., state: _Optional[_Union[RunState, str]] = ..., termination: _Optional[_Union[_solve_pb2.Termination, str]] = ..., loads: _Optional[_Iterable[float]] = ..., iterations: _Optional[int] = ..., elapsed_seconds: _Optional[float] = ...) -> None: ...

class RunState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

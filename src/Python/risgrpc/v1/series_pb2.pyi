from risgrpc.v1 import network_pb2 as _network_pb2
from risgrpc.v1 import solve_pb2 as _solve_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SeriesEvaluate(_message.Message):
    __slots__ = ["coefficients", "gradient", "precoders", "sensitivity"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    PRECODERS_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    coefficients: _network_pb2.Tensor
    gradient: bool
    precoders: _network_pb2.Tensor
    sensitivity: bool
    def __init__(self, coefficients: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., sensitivity: bool = ..., gradient: bool = ..., precoders: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ...) -> None: ...

class SeriesOpen(_message.Message):
    __slots__ = ["chunked", "network"]
    CHUNKED_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    chunked: bool
    network: _network_pb2.Network
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., chunked: bool = ...) -> None: ...

class SeriesOptimize(_message.Message):
    __slots__ = ["options", "progress"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    options: _solve_pb2.Options
    progress: bool
    def __init__(self, options: _Optional[_Union[_solve_pb2.Options, _Mapping]] = ..., progress: bool = ...) -> None: ...

class SeriesReady(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class SeriesRefusal(_message.Message):
    __slots__ = ["code", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ...) -> None: ...

class SeriesStop(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class SeriesUpdate(_message.Message):
    __slots__ = ["cascaded", "chunked", "demand", "direct", "interference", "max_streams", "noise_power", "rate", "ris_cell", "ris_to_ue", "serving_cell", "strongest_cell", "tx_power", "users"]
    CASCADED_FIELD_NUMBER: _ClassVar[int]
    CHUNKED_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    DIRECT_FIELD_NUMBER: _ClassVar[int]
    INTERFERENCE_FIELD_NUMBER: _ClassVar[int]
    MAX_STREAMS_FIELD_NUMBER: _ClassVar[int]
    NOISE_POWER_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    RIS_CELL_FIELD_NUMBER: _ClassVar[int]
    RIS_TO_UE_FIELD_NUMBER: _ClassVar[int]
    SERVING_CELL_FIELD_NUMBER: _ClassVar[int]
    STRONGEST_CELL_FIELD_NUMBER: _ClassVar[int]
    TX_POWER_FIELD_NUMBER: _ClassVar[int]
    USERS_FIELD_NUMBER: _ClassVar[int]
    cascaded: _network_pb2.Tensor
    chunked: bool
    demand: _containers.RepeatedScalarFieldContainer[float]
    direct: _network_pb2.Tensor
    interference: _network_pb2.Interference
    max_streams: int
    noise_power: _containers.RepeatedScalarFieldContainer[float]
    rate: _network_pb2.Rate
    ris_cell: _containers.RepeatedScalarFieldContainer[int]
    ris_to_ue: _network_pb2.Tensor
    serving_cell: _containers.RepeatedScalarFieldContainer[int]
    strongest_cell: bool
    tx_power: _containers.RepeatedScalarFieldContainer[float]
    users: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, demand: _Optional[_Iterable[float]] = ..., tx_power: _Optional[_Iterable[float]] = ..., noise_power: _Optional[_Iterable[float]] = ..., serving_cell: _Optional[_Iterable[int]] = ..., ris_cell: _Optional[_Iterable[int]] = ..., users: _Optional[_Iterable[int]] = ..., direct: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., ris_to_ue: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., cascaded: _Optional[_Union[_network_pb2.Tensor, _Mapping]] = ..., chunked: bool = ..., rate: _Optional[_Union[_network_pb2.Rate, _Mapping]] = ..., interference: _Optional[_Union[_network_pb2.Interference, str]] = ..., max_streams: _Optional[int] = ..., strongest_cell: bool = ...) -> None: ...

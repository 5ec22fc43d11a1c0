from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ACCESS_ORTHOGONAL: Access
ACCESS_SPATIAL: Access
ACCESS_UNSPECIFIED: Access
DESCRIPTOR: _descriptor.FileDescriptor
ELEMENT_TYPE_COMPLEX128: ElementType
ELEMENT_TYPE_COMPLEX64: ElementType
ELEMENT_TYPE_UNSPECIFIED: ElementType
INTERFERENCE_FULL: Interference
INTERFERENCE_LOAD: Interference
INTERFERENCE_UNSPECIFIED: Interference
POWER_ALLOCATION_EQUAL: PowerAllocation
POWER_ALLOCATION_UNSPECIFIED: PowerAllocation
POWER_ALLOCATION_WATER_FILLING: PowerAllocation
RATE_PRESET_TR36942: RatePreset
RATE_PRESET_UNSPECIFIED: RatePreset

class Network(_message.Message):
    __slots__ = ["access", "bandwidth", "bs_to_ris", "cascaded", "demand", "direct", "interference", "max_streams", "noise_power", "power_allocation", "rate", "ris_cell", "ris_to_ue", "serving_cell", "skip_unreachable", "strongest_cell", "subcarriers", "surface_sizes", "tx_power", "user_antennas"]
    ACCESS_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    BS_TO_RIS_FIELD_NUMBER: _ClassVar[int]
    CASCADED_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    DIRECT_FIELD_NUMBER: _ClassVar[int]
    INTERFERENCE_FIELD_NUMBER: _ClassVar[int]
    MAX_STREAMS_FIELD_NUMBER: _ClassVar[int]
    NOISE_POWER_FIELD_NUMBER: _ClassVar[int]
    POWER_ALLOCATION_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    RIS_CELL_FIELD_NUMBER: _ClassVar[int]
    RIS_TO_UE_FIELD_NUMBER: _ClassVar[int]
    SERVING_CELL_FIELD_NUMBER: _ClassVar[int]
    SKIP_UNREACHABLE_FIELD_NUMBER: _ClassVar[int]
    STRONGEST_CELL_FIELD_NUMBER: _ClassVar[int]
    SUBCARRIERS_FIELD_NUMBER: _ClassVar[int]
    SURFACE_SIZES_FIELD_NUMBER: _ClassVar[int]
    TX_POWER_FIELD_NUMBER: _ClassVar[int]
    USER_ANTENNAS_FIELD_NUMBER: _ClassVar[int]
    access: Access
    bandwidth: float
    bs_to_ris: Tensor
    cascaded: Tensor
    demand: _containers.RepeatedScalarFieldContainer[float]
    direct: Tensor
    interference: Interference
    max_streams: int
    noise_power: _containers.RepeatedScalarFieldContainer[float]
    power_allocation: PowerAllocation
    rate: Rate
    ris_cell: _containers.RepeatedScalarFieldContainer[int]
    ris_to_ue: Tensor
    serving_cell: _containers.RepeatedScalarFieldContainer[int]
    skip_unreachable: bool
    strongest_cell: bool
    subcarriers: int
    surface_sizes: _containers.RepeatedScalarFieldContainer[int]
    tx_power: _containers.RepeatedScalarFieldContainer[float]
    user_antennas: int
    def __init__(self, direct: _Optional[_Union[Tensor, _Mapping]] = ..., bs_to_ris: _Optional[_Union[Tensor, _Mapping]] = ..., ris_to_ue: _Optional[_Union[Tensor, _Mapping]] = ..., cascaded: _Optional[_Union[Tensor, _Mapping]] = ..., serving_cell: _Optional[_Iterable[int]] = ..., ris_cell: _Optional[_Iterable[int]] = ..., surface_sizes: _Optional[_Iterable[int]] = ..., tx_power: _Optional[_Iterable[float]] = ..., noise_power: _Optional[_Iterable[float]] = ..., demand: _Optional[_Iterable[float]] = ..., bandwidth: _Optional[float] = ..., user_antennas: _Optional[int] = ..., rate: _Optional[_Union[Rate, _Mapping]] = ..., interference: _Optional[_Union[Interference, str]] = ..., max_streams: _Optional[int] = ..., strongest_cell: bool = ..., skip_unreachable: bool = ..., access: _Optional[_Union[Access, str]] = ..., power_allocation: _Optional[_Union[PowerAllocation, str]] = ..., subcarriers: _Optional[int] = ...) -> None: ...

class Rate(_message.Message):
    __slots__ = ["preset", "shannon", "table"]
    class Shannon(_message.Message):
        __slots__ = ["efficiency", "gap_db", "max_rate"]
        EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
        GAP_DB_FIELD_NUMBER: _ClassVar[int]
        MAX_RATE_FIELD_NUMBER: _ClassVar[int]
        efficiency: float
        gap_db: float
        max_rate: float
        def __init__(self, gap_db: _Optional[float] = ..., efficiency: _Optional[float] = ..., max_rate: _Optional[float] = ...) -> None: ...
    class Table(_message.Message):
        __slots__ = ["interpolate", "rates", "sinr_db"]
        INTERPOLATE_FIELD_NUMBER: _ClassVar[int]
        RATES_FIELD_NUMBER: _ClassVar[int]
        SINR_DB_FIELD_NUMBER: _ClassVar[int]
        interpolate: bool
        rates: _containers.RepeatedScalarFieldContainer[float]
        sinr_db: _containers.RepeatedScalarFieldContainer[float]
        def __init__(self, sinr_db: _Optional[_Iterable[float]] = ..., rates: _Optional[_Iterable[float]] = ..., interpolate: bool = ...) -> None: ...
    PRESET_FIELD_NUMBER: _ClassVar[int]
    SHANNON_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    preset: RatePreset
    shannon: Rate.Shannon
    table: Rate.Table
    def __init__(self, shannon: _Optional[_Union[Rate.Shannon, _Mapping]] = ..., table: _Optional[_Union[Rate.Table, _Mapping]] = ..., preset: _Optional[_Union[RatePreset, str]] = ...) -> None: ...

class Tensor(_message.Message):
    __slots__ = ["data", "element_type", "shape"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_TYPE_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    element_type: ElementType
    shape: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., element_type: _Optional[_Union[ElementType, str]] = ..., data: _Optional[bytes] = ...) -> None: ...

class ElementType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class RatePreset(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Interference(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Access(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class PowerAllocation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

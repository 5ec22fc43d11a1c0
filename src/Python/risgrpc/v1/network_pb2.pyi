from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
ELEMENT_TYPE_COMPLEX128: ElementType
ELEMENT_TYPE_COMPLEX64: ElementType
ELEMENT_TYPE_UNSPECIFIED: ElementType

class Network(_message.Message):
    __slots__ = ["bandwidth", "bs_to_ris", "cascaded", "demand", "direct", "noise_power", "ris_cell", "ris_to_ue", "serving_cell", "surface_sizes", "tx_power"]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    BS_TO_RIS_FIELD_NUMBER: _ClassVar[int]
    CASCADED_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    DIRECT_FIELD_NUMBER: _ClassVar[int]
    NOISE_POWER_FIELD_NUMBER: _ClassVar[int]
    RIS_CELL_FIELD_NUMBER: _ClassVar[int]
    RIS_TO_UE_FIELD_NUMBER: _ClassVar[int]
    SERVING_CELL_FIELD_NUMBER: _ClassVar[int]
    SURFACE_SIZES_FIELD_NUMBER: _ClassVar[int]
    TX_POWER_FIELD_NUMBER: _ClassVar[int]
    bandwidth: float
    bs_to_ris: Tensor
    cascaded: Tensor
    demand: _containers.RepeatedScalarFieldContainer[float]
    direct: Tensor
    noise_power: _containers.RepeatedScalarFieldContainer[float]
    ris_cell: _containers.RepeatedScalarFieldContainer[int]
    ris_to_ue: Tensor
    serving_cell: _containers.RepeatedScalarFieldContainer[int]
    surface_sizes: _containers.RepeatedScalarFieldContainer[int]
    tx_power: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, direct: _Optional[_Union[Tensor, _Mapping]] = ..., bs_to_ris: _Optional[_Union[Tensor, _Mapping]] = ..., ris_to_ue: _Optional[_Union[Tensor, _Mapping]] = ..., cascaded: _Optional[_Union[Tensor, _Mapping]] = ..., serving_cell: _Optional[_Iterable[int]] = ..., ris_cell: _Optional[_Iterable[int]] = ..., surface_sizes: _Optional[_Iterable[int]] = ..., tx_power: _Optional[_Iterable[float]] = ..., noise_power: _Optional[_Iterable[float]] = ..., demand: _Optional[_Iterable[float]] = ..., bandwidth: _Optional[float] = ...) -> None: ...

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

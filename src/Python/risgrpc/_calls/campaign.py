"""`optimize_many`: many networks, of which the small ones travel in batches."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence, Sized
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

from .._enums import StopReason, Termination
from .._errors import InvalidInputError, RisError
from .._model.network import Network, checked
from .._model.options import CheckedOptions
from .._model.reading import read_result
from .._model.results import Result, ServerInfo
from .._transport.base import Job, Transport
from .._transport.status import Features, refusal_error
from ..v1 import service_pb2, solve_pb2
from . import encoding
from .solving import solve

_MAX_BATCH_BYTES = 1 << 20  # Beside this many bytes, the cost of a call no longer counts.
_MAX_BATCH_DROPS = 200  # Few enough that the answers to one batch are read while the server solves the next.
# Of solving: far more than a call costs, and little enough to spread the work evenly and to keep the progress smooth.
_BATCH_SECONDS = 0.02
_TIMED_DROPS = 16  # Of each batch: enough for a mean, and reading the time of every drop would be slow.
# A generator is drawn ahead by no more than this share of what has been solved, for each call.
_LOOK_AHEAD = 1 / 16


class _Drop(NamedTuple):
    position: int  # In the list of outcomes.
    request: bytes
    features: Features


class Campaign:
    """A batch only saves time. It is tried once, and what it does not answer goes drop by drop, with every retry."""

    def __init__(self, transport: Transport, info: ServerInfo, options: CheckedOptions) -> None:
        self._transport = transport.separate()
        self._options = options
        self._cores = info.cores
        self._max_drops = min(_MAX_BATCH_DROPS, info.limits["max_batch_size"])  # 0 on a 1.0 server.
        self._max_bytes = min(_MAX_BATCH_BYTES, info.limits["max_message_bytes"] // 2)
        self._batch_bytes = 0.0  # The first drops go alone, and show how long a drop takes.
        self._outcomes: dict[int, Result | RisError] = {}
        self._bar: Any = None

    async def run(
        self, networks: Network | Iterable[Network], concurrency: int | None, progress: bool
    ) -> list[Result | RisError]:
        networks = [networks] if isinstance(networks, Network) else networks
        self._bar = _progress_bar(networks) if progress else None
        try:
            await self._transport.run_all(self._jobs(networks), lambda: concurrency or self._default_concurrency())
        finally:
            await self._transport.close()
            if self._bar is not None:
                self._bar.close()
        return [self._outcomes[position] for position in range(len(self._outcomes))]

    def _default_concurrency(self) -> int:
        """It grows with the replicas."""
        return 2 * self._cores * self._transport.replicas

    def _jobs(self, networks: Iterable[Network]) -> Iterator[Job]:
        is_lazy = not isinstance(networks, Sequence)
        batch: list[_Drop] = []
        size = 0
        for position, (request, features) in enumerate(self._requests(networks, is_lazy)):
            if isinstance(request, RisError):
                self._record({position: request})
            elif isinstance(request, Network):
                in_chunks = partial(solve, self._transport, request, self._options, None)
                yield partial(self._solve_alone, position, in_chunks)
            elif len(request) > self._max_bytes // 2:
                yield partial(self._send, [_Drop(position, request, features)])
            else:
                batch.append(_Drop(position, request, features))
                size += len(request)
                # The next drop is likely to be as large as this one.
                if not self._fits_in_a_batch(len(batch) + 1, size + len(request), is_lazy):
                    yield partial(self._send, batch)
                    batch = []
                    size = 0
        if batch:
            yield partial(self._send, batch)

    def _fits_in_a_batch(self, drops: int, size: int, is_lazy: bool) -> bool:
        if is_lazy and drops > len(self._outcomes) * _LOOK_AHEAD:
            return False
        return drops <= self._max_drops and size <= self._batch_bytes

    def _requests(
        self, networks: Iterable[Network], is_lazy: bool
    ) -> Iterator[tuple[bytes | Network | RisError, Features]]:
        """For each drop: its request, its network if that has to go up in chunks, or what is wrong with it.

        A generator may refill its arrays for the next network, so nothing here refers to them.
        """
        for network in networks:
            try:
                rest = self._options.request_tail(checked(network, allow_drops=True))
            except InvalidInputError as error:
                yield from [(_detached(error), ())] * _count_drops(network)
                continue
            if network.drops == 0:
                continue
            features = network._features + self._options.features
            if encoding.needs_chunks(network):
                for index in range(network.drops):
                    drop = network.drop(index)
                    yield (deepcopy(drop) if is_lazy else drop), features
            elif network.drops == 1:
                yield encoding.with_network(service_pb2.OptimizeRequest, network, rest), features
            else:
                for request in encoding.for_each_drop(service_pb2.OptimizeRequest, network, rest):
                    yield request, features

    async def _send(self, drops: list[_Drop]) -> None:
        answered = {}
        if len(drops) > 1:
            answered = await self._solve_together(drops)
            self._record(answered)
        for drop in drops:
            if drop.position not in answered:
                await self._solve_alone(drop.position, partial(self._call_optimize, drop))
        self._resize_batches(drops)

    def _resize_batches(self, finished: list[_Drop]) -> None:
        """To as many bytes as the server solves in `_BATCH_SECONDS`."""
        size = 0
        seconds = 0.0
        stride = 1 + len(finished) // _TIMED_DROPS
        for drop in finished[::stride]:
            outcome = self._outcomes[drop.position]
            if isinstance(outcome, Result):
                size += len(drop.request)
                seconds += outcome.solve_seconds
        if seconds > 0:
            self._batch_bytes = min(self._max_bytes, _BATCH_SECONDS * size / seconds)

    async def _solve_together(self, drops: list[_Drop]) -> dict[int, Result | RisError]:
        """Only servers that know every feature, or refuse it, have this call. So it needs no check of the version."""
        try:
            response = await self._transport.unary("OptimizeBatch", encoding.batch(drop.request for drop in drops))
        except RisError:
            self._batch_bytes = 0
            return {}
        answered: dict[int, Result | RisError] = {}
        for drop, answer in zip(drops, service_pb2.OptimizeBatchResponse.FromString(response).answers):
            if answer.HasField("result"):
                result = answer.result
                if result.stop_reason != solve_pb2.STOP_REASON_STOPPED:
                    answered[drop.position] = read_result(result)
            else:
                error = refusal_error(answer.refusal)
                if isinstance(error, InvalidInputError):  # Any other may not recur.
                    answered[drop.position] = error
        return answered

    async def _call_optimize(self, drop: _Drop) -> Result:
        response = await self._transport.call("Optimize", drop.request, drop.features)
        return read_result(service_pb2.OptimizeResponse.FromString(response).result)

    async def _solve_alone(self, position: int, call: Callable[[], Awaitable[Result]]) -> None:
        """A solve that a shutdown cut short is made again. Its best point stands only if no other replica answers."""
        outcome: Result | RisError | None = None
        try:
            outcome = await call()
            while _was_cut_short(outcome):
                outcome = await call()
        except RisError as error:
            self._transport.check_usable()  # Closing the client ends the campaign.
            if outcome is None:
                outcome = _detached(error)
        self._record({position: outcome})

    def _record(self, outcomes: dict[int, Result | RisError]) -> None:
        self._outcomes.update(outcomes)
        if self._bar is not None:
            with self._bar.get_lock():
                self._bar.update(len(outcomes))


def _count_drops(item: object) -> int:
    """An item that is no network gets one error."""
    return item.drops if isinstance(item, Network) else 1


def _was_cut_short(result: Result) -> bool:
    """Before a feasible point, only the stop reason tells of the cut. Release 1.0 has only the termination."""
    return result.stop_reason is StopReason.STOPPED or result.termination is Termination.STOPPED


def _detached(error: RisError) -> RisError:
    """Its context and traceback would keep the drop's channels in memory."""
    error.__context__ = None
    return error.with_traceback(None)


def _progress_bar(networks: Iterable[Network]) -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from error
    total = len(networks) if isinstance(networks, Sized) else None
    if isinstance(networks, (list, tuple)):
        total = sum(_count_drops(network) for network in networks)
    return tqdm(total=total, unit="network")

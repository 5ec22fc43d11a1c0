"""`optimize_many` and `optimize_each`: many networks, of which the small ones travel in batches."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Generator, Iterable, Iterator, Sequence, Sized
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

from .._enums import StopReason, Termination
from .._errors import InvalidInputError, RisError
from .._model.network import Network, checked
from .._model.options import CheckedOptions
from .._model.reading import read_result
from .._model.results import Result, ServerInfo
from .._transport.base import Job, Transport, log
from .._transport.status import Features, refusal_error
from ..v1 import service_pb2, solve_pb2
from . import encoding
from .solving import solve

Outcome = Result | RisError

_MAX_BATCH_BYTES = 1 << 20  # Beside this many bytes, the cost of a call no longer counts.
_MAX_BATCH_DROPS = 200  # Few enough that the answers to one batch are read while the server solves the next.
# Of solving: far more than a call costs, and little enough to spread the work evenly and to keep the progress smooth.
_BATCH_SECONDS = 0.02
_TIMED_DROPS = 16  # Of each batch: enough for a mean, and reading the time of every drop would be slow.
# A generator is drawn ahead by no more than this share of what has been solved, for each call.
_LOOK_AHEAD = 1 / 16


class _Request(NamedTuple):
    data: bytes
    features: Features
    has_sample_axis: bool


class _Drop(NamedTuple):
    position: int  # Among all drops of the campaign.
    request: _Request


class Campaign:
    """A batch only saves time. It is tried once, and what it does not answer goes drop by drop, with every retry."""

    def __init__(
        self,
        transport: Transport,
        info: ServerInfo,
        networks: Iterable[Network],
        options: CheckedOptions,
        concurrency: int | None,
        progress: bool,
    ) -> None:
        self._bar = _progress_bar(networks) if progress else None
        self._transport = transport.separate()
        self._workers = transport.workers()
        self._options = options
        self._concurrency = concurrency
        self._cores = info.cores
        self._max_drops = min(_MAX_BATCH_DROPS, info.limits["max_batch_size"])  # 0 on a 1.0 server.
        self._max_bytes = min(_MAX_BATCH_BYTES, info.limits["max_message_bytes"] // 2)
        self._batch_bytes = 0.0  # The first drops go alone, and show how long a drop takes.
        self._jobs = self._make_jobs(networks)
        self._has_more_jobs = True
        self._generator_error: Exception | None = None
        self._outcomes: dict[int, Outcome] = {}  # By position, until they are taken.
        self._taken = 0

    async def all_outcomes(self) -> list[Outcome]:
        """An error of the caller's generator is raised at once, since nobody would get the outcomes before it."""
        try:
            while self._has_work():
                await self._advance()
                self._raise_generator_error()
        finally:
            await self.close()
        return self._take_outcomes()

    async def next_outcomes(self) -> list[Outcome]:
        """One or more, in order; none at the end. An error of the caller's generator comes after all outcomes."""
        while self._taken not in self._outcomes and self._has_work():
            await self._advance()
        outcomes = self._take_outcomes()
        if not outcomes:
            self._raise_generator_error()
        return outcomes

    async def close(self) -> None:
        self._jobs.close()
        self._workers.abandon()
        await self._transport.close()
        if self._bar is not None:
            self._bar.close()

    def _has_work(self) -> bool:
        return self._has_more_jobs or self._workers.count > 0

    async def _advance(self) -> None:
        """Starts a job if there is room for one, or else waits for one to end."""
        room = self._concurrency or 2 * self._cores * self._transport.replicas
        if not self._has_more_jobs or self._workers.count >= room:
            await self._workers.wait_for_one()
            return
        job = next(self._jobs, None)
        if job is None:
            self._has_more_jobs = False
        else:
            await self._workers.start(job)

    def _take_outcomes(self) -> list[Outcome]:
        """Those up to the first drop that is not finished."""
        outcomes = []
        while self._taken in self._outcomes:
            outcomes.append(self._outcomes.pop(self._taken))
            self._taken += 1
        return outcomes

    def _raise_generator_error(self) -> None:
        if self._generator_error is not None:
            raise self._generator_error

    def _make_jobs(self, networks: Iterable[Network]) -> Generator[Job, None, None]:
        """In the order of the drops, so that no outcome waits for a batch that has not been sent."""
        is_lazy = not isinstance(networks, Sequence)
        batch: list[_Drop] = []
        size = 0
        for position, request in enumerate(self._requests(networks, is_lazy)):
            if isinstance(request, _Request) and len(request.data) <= self._max_bytes // 2:
                batch.append(_Drop(position, request))
                size += len(request.data)
                # The next drop is likely to be as large as this one.
                if self._fits_in_a_batch(len(batch) + 1, size + len(request.data), is_lazy):
                    continue
                job_alone = None
            else:
                job_alone = self._job_alone(position, request)
            if batch:
                yield partial(self._send, batch)
                batch = []
                size = 0
            if job_alone is not None:
                yield job_alone
        if batch:
            yield partial(self._send, batch)

    def _job_alone(self, position: int, request: _Request | Network | RisError) -> Job:
        if isinstance(request, RisError):
            return partial(self._refuse, position, request)
        if isinstance(request, Network):
            return partial(self._send_in_chunks, position, request)
        return partial(self._send, [_Drop(position, request)])

    def _fits_in_a_batch(self, drops: int, size: int, is_lazy: bool) -> bool:
        solved = self._taken + len(self._outcomes)
        if is_lazy and drops > solved * _LOOK_AHEAD:
            return False
        return drops <= self._max_drops and size <= self._batch_bytes

    def _requests(self, networks: Iterable[Network], is_lazy: bool) -> Iterator[_Request | Network | RisError]:
        """For each drop: its request, its network if that has to go up in chunks, or what is wrong with it.

        A generator may refill its arrays for the next network, so nothing here refers to them.
        """
        for network in self._until_error(networks):
            try:
                rest = self._options.request_tail(checked(network, allow_drops=True))
            except InvalidInputError as error:
                yield from [_detached(error)] * _count_drops(network)
                continue
            if network.drops == 0:
                continue
            features = network._features + self._options.features
            has_sample_axis = network._has_sample_axis
            if encoding.needs_chunks(network):
                for index in range(network.drops):
                    drop = network.drop(index)
                    yield deepcopy(drop) if is_lazy else drop
            elif network.drops == 1:
                data = encoding.with_network(service_pb2.OptimizeRequest, network, rest)
                yield _Request(data, features, has_sample_axis)
            else:
                for data in encoding.for_each_drop(service_pb2.OptimizeRequest, network, rest):
                    yield _Request(data, features, has_sample_axis)

    def _until_error(self, networks: Iterable[Network]) -> Iterator[Network]:
        """Ctrl-C is no `Exception`, and so ends the campaign at once."""
        try:
            for network in networks:  # `yield from` would close the caller's generator along with this one.
                yield network
        except Exception as error:
            self._generator_error = error

    async def _refuse(self, position: int, error: RisError) -> None:
        self._record({position: error})

    async def _send_in_chunks(self, position: int, network: Network) -> None:
        outcome = await self._solve_alone(partial(solve, self._transport, network, self._options, None))
        self._record({position: outcome})

    async def _send(self, drops: list[_Drop]) -> None:
        outcomes: dict[int, Outcome] = {}
        if len(drops) > 1:
            outcomes = await self._solve_together(drops)
            self._record(outcomes)
        for drop in drops:
            if drop.position not in outcomes:
                outcomes[drop.position] = await self._solve_alone(partial(self._call_optimize, drop))
                self._record({drop.position: outcomes[drop.position]})
        self._resize_batches(drops, outcomes)

    def _resize_batches(self, finished: list[_Drop], outcomes: dict[int, Outcome]) -> None:
        """To as many bytes as the server solves in `_BATCH_SECONDS`."""
        size = 0
        seconds = 0.0
        stride = 1 + len(finished) // _TIMED_DROPS
        for drop in finished[::stride]:
            outcome = outcomes[drop.position]
            if isinstance(outcome, Result):
                size += len(drop.request.data)
                seconds += outcome.solve_seconds
        if seconds > 0:
            self._batch_bytes = min(self._max_bytes, _BATCH_SECONDS * size / seconds)

    async def _solve_together(self, drops: list[_Drop]) -> dict[int, Outcome]:
        """Only servers that know every feature, or refuse it, have this call. So it needs no check of the version."""
        batch = encoding.batch(drop.request.data for drop in drops)
        try:
            response = await self._transport.unary("OptimizeBatch", batch)
        except RisError as error:
            log.info("Sending the %d drops of a batch one by one, after %r", len(drops), error)
            self._batch_bytes = 0
            return {}
        answered: dict[int, Outcome] = {}
        for drop, answer in zip(drops, service_pb2.OptimizeBatchResponse.FromString(response).answers):
            if answer.HasField("result"):
                result = answer.result
                if result.stop_reason != solve_pb2.STOP_REASON_STOPPED:
                    answered[drop.position] = read_result(result, drop.request.has_sample_axis)
            else:
                refusal = refusal_error(answer.refusal)
                if isinstance(refusal, InvalidInputError):  # Any other may not recur.
                    answered[drop.position] = refusal
        return answered

    async def _call_optimize(self, drop: _Drop) -> Result:
        response = await self._transport.call("Optimize", drop.request.data, drop.request.features)
        return read_result(service_pb2.OptimizeResponse.FromString(response).result, drop.request.has_sample_axis)

    async def _solve_alone(self, call: Callable[[], Awaitable[Result]]) -> Outcome:
        """A solve that a shutdown cut short is made again. Its best point stands only if no other replica answers."""
        outcome: Outcome | None = None
        try:
            outcome = await call()
            while _was_cut_short(outcome):
                log.info("Solving a drop again, because a server's shutdown stopped it")
                outcome = await call()
        except RisError as error:
            self._transport.check_usable()  # Closing the client ends the campaign.
            if outcome is None:
                outcome = _detached(error)
        return outcome

    def _record(self, outcomes: dict[int, Outcome]) -> None:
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

"""The blocking client."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._calls.campaign import Campaign
from .._calls.evaluating import EvaluateCall
from .._calls.series import SeriesCalls
from .._calls.solving import OnIteration, Solve
from .._errors import RisError
from .._model.coefficients import Coefficients
from .._model.domains import Domain
from .._model.network import Network, checked
from .._model.options import Options
from .._model.results import Evaluation, Iteration, Result, ServerInfo
from .._model.scenario import GeneratedNetwork, Scenario
from .._model.update import Update
from .._transport.blocking import BlockingTransport, finish
from .base import ClientBase

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Client(ClientBase):
    """A connection to one or more RisGrpc servers. Threads may share it, and it can be pickled. Ctrl-C cancels.

    >>> with risgrpc.Client.local() as client:  # Or risgrpc.Client("host:50051").
    ...     result = client.optimize(network)
    """

    _transport_type = BlockingTransport

    def optimize(
        self, network: Network, *, on_iteration: OnIteration | None = None, **options: Unpack[Options]
    ) -> Result:
        """Finds the coefficients that carry the network's demand on the least load.

        `on_iteration` gets each `Iteration` as it happens. `risgrpc.Options` lists the options, such as method, domain,
        objective, initial and bound.

        >>> result = client.optimize(network, domain="2bit")
        >>> round(result.total_load, 3), result.state_indices.tolist()
        (0.25, [[3]])
        """
        return finish(self._calls.optimize(network, on_iteration, options))

    def optimize_stream(self, network: Network, **options: Unpack[Options]) -> SolveStream:
        """Like `optimize`, as an iterator over the iterations, which then holds the `result`.

        >>> with client.optimize_stream(network) as stream:
        ...     loads = [iteration.total_load for iteration in stream]
        >>> round(stream.result.total_load, 3)
        0.25
        """
        return SolveStream(self._calls.solve(network, options), self)

    def optimize_many(
        self,
        networks: Network | Iterable[Network],
        *,
        concurrency: int | None = None,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> list[Result | RisError]:
        """Solves many networks. The list has, in order, each one's result or the error that it met.

        Args:
            networks: A network with a drop axis, or any number of networks. They are drawn as they are needed, so a
                generator keeps only a few megabytes, or a few large networks, in memory.
            concurrency: The most calls at once. Default: twice the server's cores, for each replica.
            progress: Show a tqdm bar.

        >>> sweep = network.replace(demand=[1, 2, 3], axes={"demand": "drop"})
        >>> [round(result.total_load, 3) for result in client.optimize_many(sweep)]
        [0.25, 0.5, 0.75]
        """
        campaign = finish(self._calls.campaign(networks, concurrency, progress, options))
        return finish(campaign.all_outcomes())

    def optimize_each(
        self,
        networks: Network | Iterable[Network],
        *,
        concurrency: int | None = None,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Generator[Result | RisError, None, None]:
        """Like `optimize_many`, as an iterator, so that the results so far outlive Ctrl-C or an error.

        If `networks` raises an error, the drops that it gave before are yielded first. Closing or dropping the
        iterator cancels the solves in progress.

        >>> for result in client.optimize_each(network.replace(demand=demand) for demand in (1, 2)):
        ...     print(round(result.total_load, 3))
        0.25
        0.5
        """
        campaign = finish(self._calls.campaign(networks, concurrency, progress, options))
        return self._outcomes_of(campaign)

    def evaluate(
        self,
        network: Network,
        coefficients: Coefficients | None = None,
        *,
        state_indices: Coefficients | None = None,
        domain: Domain | Sequence[Domain] | None = None,
        precoders: ArrayLike | None = None,
        sensitivity: bool = False,
        gradient: bool = False,
    ) -> Evaluation:
        """The loads under given coefficients, which are all 0 by default.

        They are [surface, element], one vector of all elements, or a diagonal matrix. The `gradient` has their shape.
        In their place, `state_indices` may give the number of each element's state in the `domain`, counted from 0.
        Spatial access needs `precoders` too: [sample,] antenna, user, in sqrt(W).

        >>> round(client.evaluate(network, [-1j]).total_load, 3)
        0.25
        >>> round(client.evaluate(network, state_indices=[3], domain="2bit").total_load, 3)
        0.25
        """
        call = EvaluateCall(checked(network), coefficients, state_indices, domain, precoders, sensitivity, gradient)
        return finish(call.alone(self._calls.transport))

    def series(self, network: Network) -> Series:
        """Sends the channels once, for any number of updates, solves and evaluations. Use it in a `with` block.

        >>> with client.series(network) as series:
        ...     series.update(demand=2)
        ...     print(round(series.optimize().total_load, 3))
        0.5
        """
        calls = self._calls.series(network)
        finish(calls.open())
        return Series(calls, self)

    def generate_network(self, **scenario: Unpack[Scenario]) -> GeneratedNetwork:
        """Draws a network of the paper's scenario: see `risgrpc.Scenario` for `seed`, `cells` and the rest.

        >>> client.generate_network(seed=1, cells=3)
        GeneratedNetwork(cells=3, users=30, surfaces=21, elements=20)
        """
        return finish(self._calls.generate_network(scenario))

    def server_info(self) -> ServerInfo:
        """The server's version and limits.

        >>> client.server_info().limits["max_cells"] >= network.cells
        True
        """
        return finish(self._calls.server_info())

    def close(self) -> None:
        """Cancels the calls in progress, and stops the server if this client started it."""
        finish(self._calls.transport.close())
        if self._server is not None:
            self._server.stop()

    def _outcomes_of(self, campaign: Campaign) -> Generator[Result | RisError, None, None]:
        """A method, so that the iterator keeps this client, and with it a local server."""
        try:
            outcomes = finish(campaign.next_outcomes())
            while outcomes:
                yield from outcomes
                outcomes = finish(campaign.next_outcomes())
        finally:
            finish(campaign.close())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class SolveStream(Iterator[Iteration]):
    """The iterations of a solve. Closing or dropping the stream before its end cancels the solve."""

    def __init__(self, solve: Solve, client: Client) -> None:
        self._solve = solve
        self._client = client  # A local server lives as long as its client.

    @property
    def result(self) -> Result:
        """Available once the iterations have run out."""
        return self._solve.result

    def close(self) -> None:
        self._solve.cancel()

    def __next__(self) -> Iteration:
        iteration = finish(self._solve.next_iteration())
        if iteration is None:
            raise StopIteration
        return iteration

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Series:
    """A network that stays on the server. A refused call leaves it as it was; Ctrl-C or a lost server ends it."""

    def __init__(self, calls: SeriesCalls, client: Client) -> None:
        self._calls = calls
        self._client = client  # A local server lives as long as its client.

    def update(self, **changes: Unpack[Update]) -> None:
        """Changes demands, powers, cells, the link model, or the channels of all or some `users`: see `risgrpc.Update`.

        Arrays are read with the `axes`, `merge` and `conjugate` that the network was given with.
        """
        finish(self._calls.update(changes))

    def optimize(self, *, on_iteration: OnIteration | None = None, **options: Unpack[Options]) -> Result:
        """Like `Client.optimize`, on the network as it stands."""
        return finish(self._calls.optimize(on_iteration, options))

    def evaluate(
        self,
        coefficients: Coefficients | None = None,
        *,
        state_indices: Coefficients | None = None,
        domain: Domain | Sequence[Domain] | None = None,
        precoders: ArrayLike | None = None,
        sensitivity: bool = False,
        gradient: bool = False,
    ) -> Evaluation:
        """Like `Client.evaluate`, on the network as it stands."""
        call = EvaluateCall(self._calls.network, coefficients, state_indices, domain, precoders, sensitivity, gradient)
        return finish(self._calls.evaluate(call))

    def stop(self) -> None:
        """Makes the running `optimize` return its best point so far. Call it from `on_iteration` or another thread."""
        self._calls.stop()

    def close(self) -> None:
        """Frees the network on the server."""
        finish(self._calls.close())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Series({self._calls.describe()})"

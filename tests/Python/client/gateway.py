"""A gRPC server in front of a real one, which counts calls and can misbehave or play release 1.0."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import grpc


class Gateway(grpc.GenericRpcHandler):
    """`before(method, request, context)` may fail a call, and `after(method, response)` may change its answers."""

    def __init__(self, server, before=None, after=None, send_version=True):
        self.calls = Counter()
        self._before = before
        self._after = after
        self._send_version = send_version
        self._channel = grpc.insecure_channel(server, [("grpc.enable_http_proxy", 0)])
        self._server = grpc.server(ThreadPoolExecutor(16), [self], options=[("grpc.max_receive_message_length", -1)])
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"

    def __enter__(self):
        self._server.start()
        return self

    def __exit__(self, *_):
        self._server.stop(None).wait()
        self._channel.close()

    def service(self, details):
        method = details.method.rsplit("/", 1)[1]

        def forward(requests, context):
            self.calls[method] += 1
            first = next(requests)
            if self._before:
                self._before(method, first, context)
            if self._send_version:
                context.send_initial_metadata([("risgrpc-version", "1.1.0")])
            try:
                for response in self._channel.stream_stream(details.method)(chain([first], requests)):
                    yield self._after(method, response) if self._after else response
            except grpc.RpcError as error:
                context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(forward)

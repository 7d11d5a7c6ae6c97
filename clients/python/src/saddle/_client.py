"""The client of one server."""

import atexit
import os
from typing import Self

from saddle._connection import TLS, Connection
from saddle._jobs import Jobs
from saddle.v1.solver_pb2 import GetCapabilitiesRequest, GetCapabilitiesResponse

TOKEN_VARIABLE = "SADDLE_TOKEN"


class Client:
    """Says which server solves: pass it to any function as `client`. Threads may share one.

    address is such as "solver.example.com:50051". Without one, the client starts a private
    server at its first call, and stops it when it is closed. token is a bearer token, by
    default $SADDLE_TOKEN. tls is True to encrypt under the usual roots, or a TLS.
    """

    jobs: Jobs

    def __init__(self, address: str | None = None, *, token: str | None = None, tls: TLS | bool = False) -> None:
        if address is None and (token or tls):
            raise ValueError("token and tls are for a server at an address; give that too")
        if address == "":
            raise ValueError("the address is empty; give host:port, or None for a private server")
        token = (os.environ.get(TOKEN_VARIABLE, "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("a token must be printable ASCII")
        self._connection = Connection(address, token, TLS() if tls is True else tls or None)
        self.jobs = Jobs(self._connection)

    def capabilities(self) -> GetCapabilitiesResponse:
        """Returns the server's version, and the solvers, examples, options and limits that it has."""
        return self._connection.ask("SolverService/GetCapabilities", GetCapabilitiesRequest(), GetCapabilitiesResponse)

    def close(self) -> None:
        """Ends the connection, any call on it, and a private server. A later call opens them again."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_default = Client(token="")
atexit.register(_default.close)


def connection_of(client: Client | None) -> Connection:
    if not isinstance(client, Client | None):
        raise TypeError(f"client must be a saddle.Client, such as saddle.Client('host:50051'), not {client!r}")
    return (client or _default)._connection

"""Brings a socket's client certificate to the gate, which uvicorn does not do by itself."""

from asyncio import BaseTransport

from starlette.types import Scope

from farhelm_server.network.direct_sockets import DirectSocket

_KEY = "farhelm.certified_names"


class CertifiedSockets(DirectSocket):
    def connection_made(self, transport: BaseTransport) -> None:
        super().connection_made(transport)
        # Python gives a certificate's fields only if it has verified it.
        subject = (transport.get_extra_info("peercert") or {}).get("subject", ())
        names = [value for part in subject for key, value in part if key == "commonName"]
        # A new dictionary, as all sockets share the old one. It becomes the scope's `state`.
        self.app_state = {**self.app_state, _KEY: names}


def certified_names(scope: Scope) -> list[str]:
    return list(scope.get("state", {}).get(_KEY, ()))

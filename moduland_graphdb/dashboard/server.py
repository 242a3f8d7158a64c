"""Listening for browsers."""

import ipaddress
import logging
import socket

from ..api.limits import Limits
from ..errors import InputError
from ..service.client import Client
from .app import create_app
from .connections import Server


def listen(host: str, port: int) -> socket.socket:
    """Take the port, so that a clash shows before a database is started."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"can't listen on {host} port {port} ({reason}): choose another --port or --host"
        ) from None


def is_private(listener: socket.socket) -> bool:
    """Whether only this machine can connect."""
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address(listener: socket.socket) -> str:
    """The first page's URL."""
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def create(
    client: Client, listener: socket.socket, limits: Limits | None = None, *, only_localhost: bool = False
) -> Server:
    """A server whose `run()` answers until it is interrupted."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a request that waits its turn is no news
    return Server(create_app(client, private=only_localhost or is_private(listener), limits=limits), listener)

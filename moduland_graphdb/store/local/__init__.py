"""The local Neo4j: a real Community server that needs neither Docker nor an installed Java."""

from .address import Address
from .server import LocalServer, Status

__all__ = ["Address", "LocalServer", "Status"]

"""The releases of Neo4j that can run locally, and how they differ."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

_BROWSER = "org.neo4j.client:neo4j-browser:5.24.0"
# By default Bolt idles for ten seconds at each stop.
_QUIET_PERIOD = "internal.dbms.bolt.netty_server_shutdown_quiet_period"


@dataclass(frozen=True)
class Release:
    """A release: its main class and the settings that the others don't know."""

    version: str
    main_class: str
    settings: Mapping[str, str] = field(default_factory=dict)

    @property
    def roots(self) -> list[str]:
        """The Maven coordinates whose runtime dependencies are the server."""
        return [f"org.neo4j:neo4j:{self.version}", _BROWSER]

    @property
    def pins(self) -> Path:
        """The list of its jars, made by `pin`."""
        return Path(__file__).parent / "pins" / f"neo4j-{self.version}.txt"


_LONG_TERM = Release("5.26.30", "org.neo4j.server.CommunityEntryPoint", {_QUIET_PERIOD: "0"})
_NEWEST = Release(
    "2026.08.1",
    "org.neo4j.server.Neo4jCommunity",
    {
        f"{_QUIET_PERIOD}_duration": "0s",
        "db.query.default_language": "CYPHER_25",
        "dbms.fleet_manager.enabled": "false",
        "server.http.x_forward.enabled": "false",  # there is no proxy to trust
        "server.fleet_discovery.enabled": "false",  # it would broadcast on the LAN
    },
)
RELEASES = {release.version: release for release in (_LONG_TERM, _NEWEST)}
DEFAULT_VERSION = _LONG_TERM.version

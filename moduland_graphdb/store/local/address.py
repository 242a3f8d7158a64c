"""How to reach a local server."""

from dataclasses import dataclass, field

HOST = "127.0.0.1"
USERNAME = "neo4j"
DATABASE = "neo4j"


@dataclass(frozen=True, kw_only=True)
class Address:
    """What a driver needs, and the page of Neo4j Browser."""

    uri: str
    browser: str
    password: str = field(repr=False)
    username: str = USERNAME
    database: str = DATABASE

    def env(self) -> dict[str, str]:
        """The NEO4J_* variables that point a command at this server."""
        return {
            "NEO4J_URI": self.uri,
            "NEO4J_USERNAME": self.username,
            "NEO4J_PASSWORD": self.password,
            "NEO4J_DATABASE": self.database,
        }

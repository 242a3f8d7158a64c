"""What `**options` takes, for editors and type checkers. `make keywords` writes this file."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict

from ..files.options import Answer, Format, Frame
from ..model.options import Hills, Landscape, Merge, Preset
from ..model.property_rules import Properties


class MethodKeywords(TypedDict, total=False):
    """The fields of `Options`."""

    preset: Preset
    """A bundle of the options below; auto takes scales, or exact or fast if an option needs them."""
    landscape: Landscape | None
    """How links get their heights."""
    hills: Hills | None
    """How links are assigned to modules."""
    merge: Merge | None
    """How modules that are one hill are joined."""
    merge_threshold: float | None
    """Join above this correlation (spearman), or from this fraction of the lower peak (prominence)."""
    merge_decimals: int | None
    """Round strengths before ranking them; 6 matches the paper."""
    attenuation: float | None
    """PerturLand's X, above 0 and up to 1 (0.2 unless given)."""
    cutoff: float | None
    """PerturLand stops following a perturbation weaker than this."""
    max_zone: int | None
    """The most nodes in a LinkLand or NodeLand zone."""
    max_memberships: int | None
    """The most modules that a node keeps during assignment."""
    max_module_links: int | None
    """The most links that a module takes to the next level."""
    hill_threshold: float | None
    """Threshold hills: the height of the cut (CliqueLand's k)."""
    hill_fraction: float | None
    """SameHill: the lowest fraction of the top (0.5 unless given)."""
    hill_size: int | None
    """NumberHill: the nodes in a module."""
    upper_landscape: Landscape | None
    """Compute this landscape anew at levels above 0."""
    heights: str | Callable[..., Any] | None
    """Your own landscape: a column or relationship property."""
    activity: str | None
    """The node column or property that holds activities."""
    modules: int | None
    """How many modules the level to read first has."""
    max_size: int | None
    """The most members of a module at level 0."""
    min_size: int | None
    """The fewest members of a module at level 0, where links allow."""
    known: str | None
    """The node column or property that holds the group of the nodes that have it."""
    features: str | Sequence[str] | None
    """A node column or property that counts as evidence beside the links. May be repeated."""
    via: str | Sequence[str] | None
    """Group the other nodes through the shared things with this label, or on this side. May be repeated."""
    max_degree: int | None
    """Place nodes with more links after the modules are found."""
    type_weight: str | Sequence[str] | Mapping[str, float] | None
    """How much a type of link counts; or balance, so that the types' units don't matter. May be repeated."""
    time: str | None
    """The column or property that holds the links' times."""
    since: str | float | date | None
    """Leave out links before this time."""
    until: str | float | date | None
    """Leave out links after this time, which may be now."""
    window: str | None
    """Take only so long before the newest link or --until, such as 7d."""
    half_life: str | None
    """A link so old counts half, such as 30d."""
    directed: bool
    """Keep the links' directions."""
    largest_component: bool
    """Analyze the largest connected component alone."""
    unweighted: bool
    """Give every link the weight 1."""
    levels: int | None
    """The most levels to compute."""
    min_share: float
    """Leave out memberships under this share, except a node's strongest."""
    threads: int | None
    """How many threads compute (all cores unless given)."""
    seed: int
    """The seed of the partitions, in scales and consensus."""
    scheduler: str | None
    """Compute on the Dask cluster at this address."""


class ReadingKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`."""

    nodes: PathLike[str] | str | Frame | Sequence[Any] | None
    """A table of nodes and their attributes; repeat for more."""
    source: str | int | None
    """The column of sources: a name, or a number from 1."""
    target: str | int | None
    """The column of targets."""
    weight: str | int | None
    """The column or attribute of weights, or none."""
    node_id: str | int | None
    """The node table's column of ids."""
    format: Format | None
    header: Answer | bool | None
    """Whether the table's first row names its columns."""
    comments: Answer | bool | None
    """Whether every line that starts with # or % is a comment."""
    delimiter: str | None
    """comma, semicolon, tab, pipe, space, or a character."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark of numbers."""
    encoding: str | None
    """The text's encoding, such as cp1250 or shift_jis."""
    sheet: str | int | None
    """The workbook's sheet of links: a name or a number."""
    relation: str | int | None
    """The one matrix or relation to read from a DL, Pajek, SIF or APOC file."""
    keep_ids: bool
    """Take the file's own ids, even if it has unique labels or they look like rounded numbers."""
    two_mode: Answer | bool | None
    """Whether sources and targets are different kinds of thing."""
    min_weight: float | None
    """Leave out links whose weight is under this, or missing."""


class ProjectionKeywords(TypedDict, total=False):
    """The fields of `Projection`."""

    query: str | None
    """Cypher that returns source, target, and perhaps weight and relationship."""
    weight: Properties | None
    """The property that holds the relationships' weights; or several, or one for each type."""
    default_weight: float | None
    """Stands in for a weight that is missing or not a number."""
    key: Properties | None
    """A property that tells the nodes apart: their id; or several, or one for each label."""
    min_weight: float | None
    """Leave out relationships whose weight is under this, or missing."""
    caption: Properties | None
    """The property that people read in place of the id; or several, or one for each label."""
    params: Mapping[str, Any] | None
    """The values of the query's parameters."""


class ConnectionKeywords(TypedDict, total=False):
    """The fields of `Connection`."""

    uri: str | None
    """The server (NEO4J_URI); without one, the local Neo4j."""
    username: str | None
    """The user (NEO4J_USERNAME), else neo4j."""
    password: str | None
    """The password. NEO4J_PASSWORD keeps it out of your shell's history."""
    database: str | None
    """The database (NEO4J_DATABASE), else the default."""


class WatchingKeywords(TypedDict, total=False):
    """The fields of `Watching`."""

    every: str
    """How often to look for changes."""
    settle: str | None
    """Refresh once no change has come for this long; half of --every, and 5s at most."""
    max_wait: str | None
    """Refresh after this long even if changes go on; six times --settle."""
    on_change: str | None
    """A shell command to run after each new result. It gets the changes as JSON."""
    hook_timeout: str
    """End that command after this long."""


class ContinuityKeywords(TypedDict, total=False):
    """The fields of `Continuity`."""

    max_loss: float | None
    """Refuse, and change nothing, if more than this part of the nodes or links would go."""
    remember_days: float | None
    """For how long a group that has gone can get its uid and notes back. The network keeps this setting, which is 30 at first."""
    keep_results: int | None
    """How many results that changed a module the timelines keep. The network keeps this setting, which is 100 at first."""


class PlotKeywords(TypedDict, total=False):
    """The fields of `Plotting`."""

    view: Literal["landscape", "map"]
    """What to draw."""
    module: int | None
    """Draw this module, not the whole network."""
    uid: int | Sequence[int] | None
    """Draw the module of this uid. Repeat it to draw several side by side."""
    level: int | None
    """The level of --module (else 0), or the level to map."""
    limit: int | None
    """The most hills, modules or nodes; up to 200."""
    scale: Literal["auto", "linear", "log"]
    """The landscape's height axis."""
    title: str | None
    """The heading; an empty one leaves it out."""


class AnalysisKeywords(MethodKeywords, ReadingKeywords, total=False):
    """The method's options and the reader's."""


class WatchKeywords(WatchingKeywords, ContinuityKeywords, ConnectionKeywords, total=False):
    """A watcher's options."""

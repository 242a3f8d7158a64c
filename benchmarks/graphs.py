"""The networks that the benchmarks run on: public ones, and generated ones with planted groups."""

import gzip
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from moduland_graphdb.engine.graph.network import build
from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.files.read import read_network
from moduland_graphdb.model.data import NetworkData

FOLDER = Path(os.environ.get("MODULAND_TEST_DATA") or Path(__file__).resolve().parents[2] / "shared")
FILES = {
    "school": "comm44.dat",
    "word": "PairsFSG.net",
    "netscience": "netscience.gml",
    "power": "USpowerGrid.net",
    "football": "football.gml",
    "email": "email-Eu-core.txt",
    "facebook": "facebook_combined.txt",
    "enron": "Email-Enron.txt.gz",
    "dblp": "com-dblp.ungraph.txt.gz",
}
LFR_NODES = (131_000, 1_310_000)  # for a million links, and ten


@dataclass(frozen=True)
class Graph:
    """Nodes 0..size-1, each link once, and the known groups as lists of nodes."""

    size: int
    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    groups: list[np.ndarray]
    directed: bool = False

    def data(self) -> NetworkData:
        ids = np.array([str(node) for node in range(self.size)], object)
        return NetworkData(ids=ids, source=self.source, target=self.target, weight=self.weight)


def path_of(name: str) -> Path:
    """A public file, by its short name or its own."""
    path = FOLDER / "networks" / FILES.get(name, name)
    if not path.exists():
        sys.exit(f"{path} is missing: set MODULAND_TEST_DATA to the folder of public networks")
    return path


def simple(size: int, source: np.ndarray, target: np.ndarray, groups: list[np.ndarray]) -> Graph:
    """An unweighted graph without loops or repeats."""
    network, _ = build(size, source, target, np.ones(len(source)))
    return Graph(size, network.source, network.target, np.ones(network.links), groups)


def by_label(labels: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.unique(labels[order], return_index=True)[1][1:])


def public(name: str) -> Graph:
    """A public network, weighted if its file has weights, with its known groups if it has any."""
    labels = str(path_of("email-Eu-core-department-labels.txt")) if name == "email" else None
    data = read_network(path_of(name), ReadOptions(nodes=labels))
    groups = []
    if name in ("football", "email"):
        groups = by_label(data.node_attributes.iloc[:, -1].to_numpy(int))
    elif name == "dblp":
        place = {node: number for number, node in enumerate(data.ids)}
        with gzip.open(path_of("com-dblp.top5000.cmty.txt.gz"), "rt") as file:
            groups = [np.array([place[node] for node in line.split()]) for line in file]
    if (data.weight == 1).all():
        return simple(len(data.ids), data.source, data.target, groups)
    network, _ = build(len(data.ids), data.source, data.target, data.weight)
    return Graph(network.size, network.source, network.target, network.weight, groups)


def karate(weighted: bool) -> Graph:
    club = nx.karate_club_graph()
    source, target, weight = np.array(list(club.edges(data="weight"))).T
    sides = by_label(np.array([side for _, side in club.nodes(data="club")]))
    return Graph(34, source, target, weight * 1.0 if weighted else np.ones(78), sides)


def labelled() -> dict[str, Graph]:
    """The public networks whose nodes have one known group each, unweighted."""
    found = {}
    for path in sorted((FOLDER / "labelled").glob("*.gml.gz")):
        data = read_network(path, ReadOptions(weight="none"))
        groups = by_label(data.node_attributes["gt"].astype(str).to_numpy(str))
        found[path.name.removesuffix(".gml.gz")] = simple(len(data.ids), data.source, data.target, groups)
    return found


def circles() -> dict[str, Graph]:
    """Facebook's ego networks, with their overlapping circles of friends."""
    found = {}
    for path in sorted((FOLDER / "labelled/circles").glob("*.edges"), key=lambda path: int(path.stem)):
        ids, ends = np.unique(np.loadtxt(path, int).T, return_inverse=True)
        lines = (line.split()[1:] for line in path.with_suffix(".circles").read_text().splitlines())
        groups = [np.flatnonzero(np.isin(ids, np.array(line, int))) for line in lines]
        found[path.stem] = simple(len(ids), ends[0], ends[1], [group for group in groups if len(group)])
    return found


def known(name: str, *, directed: bool = False) -> Graph:
    """A network of the folder `known`. Rows of one pair add up, and a node may have no group or several."""
    links, members = (
        pd.read_csv(FOLDER / "known" / name / f"{table}.csv.gz", dtype=str, keep_default_na=False)
        for table in ("links", "groups")
    )
    ids, ends = np.unique(links[["source", "target"]].to_numpy(str).T, return_inverse=True)
    weight = links["weight"].to_numpy(float) if "weight" in links else np.ones(len(links))
    network, _ = build(len(ids), ends[0], ends[1], weight, directed=directed)
    members = members[members["id"].isin(ids)]
    groups = [np.searchsorted(ids, nodes.to_numpy(str)) for _, nodes in members.groupby("group")["id"]]
    return Graph(len(ids), network.source, network.target, network.weight, groups, directed)


def lfr(
    size: int, mixing: float, seed: int, *, degree: int = 15, groups: tuple[int, int] = (20, 100)
) -> Graph:
    """NetworKit's LFR graph: degrees up to 50 with exponent 2, group sizes with exponent 1."""
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(seed, False)
    generator = networkit.generators.LFRGenerator(size)
    generator.generatePowerlawDegreeSequence(degree, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(*groups, -1)
    generator.setMu(mixing)
    links = np.fromiter(generator.generate().iterEdges(), np.dtype((np.int32, 2)))
    # Shuffled, so that no method gains from the order of the nodes.
    name = np.random.default_rng(seed).permutation(size)
    planted = [name[group] for group in by_label(np.array(generator.getPartition().getVector()))]
    return simple(size, name[links[:, 0]], name[links[:, 1]], planted)


def overlapping(size: int, mixing: float, overlap: float, seed: int, memberships: int = 2) -> Graph:
    """As `lfr`, with that fraction of nodes in several groups, among which they split their inner links.

    This follows Lancichinetti and Fortunato's design (2009), with random stub matching: stubs that
    form loops or repeats are matched again a few times, and then dropped.
    """
    rng = np.random.default_rng(seed)
    degree = np.rint(1 / rng.uniform(1 / 50, 1 / 6.4, size)).astype(int)
    several = rng.choice(size, round(overlap * size), replace=False)
    seats = np.concatenate([np.arange(size), *[several] * (memberships - 1)])
    inner = (degree * (1 - mixing) / np.bincount(seats))[seats]
    inner = np.floor(inner + rng.random(len(seats))).astype(int)
    sizes = np.rint(np.exp(rng.uniform(np.log(20), np.log(100), len(seats)))).astype(int)
    sizes = sizes[: np.searchsorted(np.cumsum(sizes), len(seats)) + 1]
    free = sizes.copy()
    members: list[list[int]] = [[] for _ in sizes]
    group, seated = np.empty(len(seats), int), np.zeros((size, len(sizes)), bool)
    for seat in np.argsort(-inner, kind="stable"):
        room = (free + 1e-9) * (sizes > inner[seat]) * ~seated[seats[seat]]
        group[seat] = rng.choice(len(sizes), p=room / room.sum())
        seated[seats[seat], group[seat]] = True
        free[group[seat]] = max(free[group[seat]] - 1, 0)
        members[group[seat]].append(seats[seat])

    links: set[tuple[int, int]] = set()

    def match(stubs: np.ndarray) -> None:
        for _ in range(20):
            stubs = rng.permutation(stubs)
            left = stubs[len(stubs) // 2 * 2 :].tolist()
            for i, j in zip(stubs[::2].tolist(), stubs[1::2].tolist(), strict=False):
                if i == j or (min(i, j), max(i, j)) in links:
                    left += [i, j]
                else:
                    links.add((min(i, j), max(i, j)))
            stubs = np.array(left, int)

    for number in range(len(sizes)):
        match(np.repeat(seats[group == number], inner[group == number]))
    match(np.repeat(np.arange(size), np.maximum(degree - np.bincount(seats, inner).astype(int), 0)))
    ends = np.array(sorted(links))
    return simple(size, ends[:, 0], ends[:, 1], [np.array(nodes) for nodes in members if nodes])


def two_mode(groups: int, users: int, items: int, degree: float, mixing: float, seed: int) -> Graph:
    """Groups of about so many users and items. A user's link goes to another group with the chance `mixing`.

    Groups differ up to fourfold in size, and users' activity and items' appeal are log-normal.
    """
    rng = np.random.default_rng(seed)
    scale = 2 ** rng.uniform(-1, 1, groups)
    user, item = (np.repeat(np.arange(groups), np.rint(scale * size).astype(int)) for size in (users, items))
    activity, appeal = rng.lognormal(0, 0.7, len(user)), rng.lognormal(0, 1, len(item))
    source = rng.choice(len(user), round(len(user) * degree), p=activity / activity.sum())
    target, leaves = np.empty(len(source), int), rng.random(len(source)) < mixing
    for group in range(groups):
        for away in (False, True):
            rows, odds = (user[source] == group) & (leaves == away), appeal * ((item != group) == away)
            target[rows] = rng.choice(len(item), rows.sum(), p=odds / odds.sum())
    # Without the nodes that got no link, and shuffled.
    used, ends = np.unique([source, len(user) + target], return_inverse=True)
    name = rng.permutation(len(used))
    planted = [name[group] for group in by_label(np.append(user, item)[used])]
    return simple(len(used), name[ends[0]], name[ends[1]], planted)


def blocks(sizes: list[int], degree: float, mixing: float, seed: int) -> Graph:
    """A planted partition with groups of the given sizes and Poisson degrees."""
    rng = np.random.default_rng(seed)
    label = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    groups = by_label(label)
    ends = []
    for source in rng.integers(len(label), size=round(len(label) * degree / 2)):
        others = np.flatnonzero(label != label[source]) if rng.random() < mixing else groups[label[source]]
        ends.append((source, rng.choice(others)))
    return simple(len(label), *np.array(ends).T, groups)


def accounts_and_devices(groups: int, seed: int, common: int = 4) -> tuple[pd.DataFrame, pd.Series]:
    """Links from accounts to devices, and each account's group.

    A group has 4 to 14 accounts and as many devices, each used by three of them. One device in ten has a
    user from anywhere too, and half of all accounts use each of the `common` ones.
    """
    rng = np.random.default_rng(seed)
    sizes = rng.integers(4, 15, groups)
    group = np.repeat(np.arange(groups), sizes)
    size, first, count = len(group), (np.cumsum(sizes) - sizes)[group], sizes[group]
    own = np.arange(size)
    second = rng.integers(1, count)
    third = 1 + (second + rng.integers(0, count - 2)) % (count - 1)
    strays = rng.choice(size, size // 10, replace=False)
    account = [own, *(first + (own - first + step) % count for step in (second, third))]
    account += [rng.choice(size, len(strays)), *(rng.choice(size, size // 2, False) for _ in range(common))]
    device = [own, own, own, strays, *(np.full(size // 2, size + each) for each in range(common))]
    links = pd.DataFrame({"account": np.concatenate(account), "device": np.concatenate(device)}).astype(str)
    links = pd.DataFrame({"account": "a" + links["account"], "device": "d" + links["device"]})
    return links.drop_duplicates(), pd.Series(group, [f"a{each}" for each in own])

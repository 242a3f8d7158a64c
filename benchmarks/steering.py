"""Steering beside its peers: `python -m benchmarks.steering [--cost]`."""

import argparse
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from moduland_graphdb import ModulandWarning, analyze
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information

from . import graphs
from .graphs import Graph
from .kinds import BROAD, cover
from .report import describe_machine, table

WITH_WORDS = ("acm", "citeseer", "cora", "flickr", "wiki")
KNOWN_PART = 0.03
Method = Callable[[str, Graph, int], np.ndarray]


def words(name: str, size: int) -> sparse.csr_array:
    """Which words each node has, with the nodes numbered as `graphs.known` has them."""
    folder = graphs.FOLDER / "known" / name
    links, has = (pd.read_csv(folder / f"{each}.csv.gz", dtype=str) for each in ("links", "features"))
    node = pd.Index(np.unique(links[["source", "target"]].to_numpy(str))).get_indexer(has["id"])
    word = pd.factorize(has["feature"])[0][node >= 0]
    return sparse.csr_array((np.ones(len(word)), (node[node >= 0], word)), shape=(size, word.max() + 1))


def ours(graph: Graph, seed: int, columns: Mapping[str, Any] = {}, **options: Any) -> np.ndarray:
    result = analyze(replace(graph.data(), node_attributes=pd.DataFrame(columns)), seed=seed, **options)
    return result.nodes["best_module"].to_numpy(int)[np.argsort(result.ids.astype(int))]


def with_words(*, count: bool = False, noise: bool = False) -> Method:
    def find(name: str, graph: Graph, seed: int) -> np.ndarray:
        has = words(name, graph.size)
        columns: dict[str, Any] = {
            "words": ["|".join(map(str, row)) for row in np.split(has.indices, has.indptr[1:-1])]
        }
        columns |= {"noise": np.random.default_rng(seed).normal(size=graph.size)} if noise else {}
        return ours(
            graph, seed, columns, features=list(columns), modules=len(graph.groups) if count else None
        )

    return find


def links_of(graph: Graph) -> sparse.csr_array:
    links = sparse.csr_array((graph.weight, (graph.source, graph.target)), shape=(graph.size,) * 2)
    return links + links.T


def smoothed_k_means(name: str, graph: Graph, seed: int) -> np.ndarray:
    """Words as tf-idf in 64 dimensions, centred, and averaged twice over each node and its neighbours."""
    from sklearn.cluster import KMeans
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfTransformer
    from sklearn.preprocessing import normalize

    rows = TruncatedSVD(64, random_state=seed).fit_transform(
        TfidfTransformer().fit_transform(words(name, graph.size))
    )
    step = normalize(links_of(graph) + sparse.eye_array(graph.size), "l1")
    rows = normalize(step @ (step @ (rows - rows.mean(axis=0))))
    return KMeans(len(graph.groups), n_init=10, random_state=seed).fit_predict(rows)


def searched_leiden(name: str, graph: Graph, seed: int) -> np.ndarray:
    """The resolution whose count is closest. Separate small components don't count, as they never join."""
    import random

    import igraph

    random.seed(seed)
    network = igraph.Graph(graph.size, np.c_[graph.source, graph.target], edge_attrs={"weight": graph.weight})
    giant, low, high, found = max(network.components(), key=len), -8.0, 8.0, []
    for _ in range(14):
        power = (low + high) / 2
        label = network.community_leiden("modularity", "weight", resolution=2**power, n_iterations=-1)
        excess = len(set(np.array(label.membership)[giant])) - len(graph.groups)
        found.append((abs(excess), label.membership))
        low, high = (low, power) if excess > 0 else (power, high)
    return np.array(min(found, key=lambda each: each[0])[1])


def truth(graph: Graph) -> np.ndarray:
    known = cover(graph.groups, graph.size)
    return np.where(known.sum(axis=1) > 0, known.argmax(axis=1), -1)


def some_known(graph: Graph, seed: int) -> np.ndarray:
    label, known = truth(graph), np.full(graph.size, -1)
    nodes = np.random.default_rng(seed).permutation(np.flatnonzero(label >= 0))[
        : round(KNOWN_PART * graph.size)
    ]
    known[nodes] = label[nodes]
    return known


def with_known(name: str, graph: Graph, seed: int) -> np.ndarray:
    known = some_known(graph, seed)
    return ours(graph, seed, {"known": np.where(known >= 0, known, np.nan)}, known="known")


def label_propagation(name: str, graph: Graph, seed: int) -> np.ndarray:
    """Zhou and others' form, which does better here than Zhu and Ghahramani's."""
    links, known = links_of(graph), some_known(graph, seed)
    scale = sparse.diags_array(links.sum(axis=1) ** -0.5)
    start = found = np.eye(known.max() + 2)[known][:, :-1]
    for _ in range(50):
        found = 0.1 * start + 0.9 * (scale @ (links @ (scale @ found)))
    return np.where(found.any(axis=1), found.argmax(axis=1), known.max() + 1)


def report(title: str, names: tuple[str, ...], methods: Mapping[str, Method], seeds: range) -> None:
    def score(name: str, graph: Graph, method: Method, seed: int) -> float:
        label = truth(graph)
        scored = (label >= 0) & ((some_known(graph, seed) < 0) | (with_known not in methods.values()))
        return adjusted_mutual_information(label[scored], method(name, graph, seed)[scored])

    def rows() -> Iterator[list[str]]:
        found = []
        for name in names:
            graph = graphs.known(name)
            found.append(
                [np.mean([score(name, graph, each, seed) for seed in seeds]) for each in methods.values()]
            )
            yield [name, *(f"{value:.3f}" for value in found[-1])]
        yield ["**mean**", *(f"{value:.3f}" for value in np.mean(found, axis=0))]

    table(title, ("network", *methods), rows())


def one_cost(kind: str) -> None:
    """Prints the seconds and the peak bytes of one run, less those of the vectors."""
    import resource

    graph, random = graphs.lfr(135_000, 0.3, 0), np.random.default_rng(0)
    vectors = random.standard_normal((graph.size, 128), np.float32)
    for group in graph.groups:
        vectors[group] += random.standard_normal(128, np.float32) / 2
    columns, options = {"vector": list(vectors)}, {"features": "vector"} if kind == "features" else {}
    ours(graphs.lfr(1000, 0.3, 0), 0, {"vector": list(vectors[:1000])}, **options)  # loads the kernels
    start = time.perf_counter()
    ours(graph, 0, columns, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - vectors.nbytes
    print(len(graph.weight), time.perf_counter() - start, peak)


def costs() -> Iterator[list[str]]:
    for kind in ("links", "features"):
        command = [sys.executable, "-m", "benchmarks.steering", "--one", kind]
        runs = [subprocess.run(command, check=True, capture_output=True, text=True).stdout for _ in range(3)]
        links, seconds, peak = np.median([np.array(run.split(), float) for run in runs], axis=0)
        yield [kind, f"{links:,.0f}", f"{seconds:.1f}", f"{peak / 1e9:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cost", action="store_true", help="time and memory, in place of accuracy")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModulandWarning)
    if arguments.one:
        return one_cost(arguments.one)
    describe_machine("faiss-cpu", "igraph", "scikit-learn")
    if arguments.cost:
        return table("128 numbers on each node", ("evidence", "links", "seconds", "GB"), costs())
    seeds, default = range(arguments.seeds), {"default": lambda name, graph, seed: ours(graph, seed)}
    features = {
        "features": with_words(),
        "and noise": with_words(noise=True),
        "features, told the count": with_words(count=True),
        "smoothed k-means, told the count": smoothed_k_means,
    }
    report("Features: AMI", WITH_WORDS, {**default, **features}, seeds)
    counted = {"told the count": lambda name, graph, seed: ours(graph, seed, modules=len(graph.groups))}
    report("The count: AMI", BROAD, {**default, **counted, "Leiden, searched": searched_leiden}, seeds)
    known = {"3 % known": with_known, "label propagation": label_propagation}
    return report("Known nodes: AMI of the others", BROAD, {**default, **known}, seeds)


if __name__ == "__main__":
    main()

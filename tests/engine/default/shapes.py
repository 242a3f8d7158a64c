"""Plain shapes, drawn at random. Each gives a graph and the groups that anyone would see in it."""

import itertools

import networkx as nx
import numpy as np
from scipy.spatial import KDTree


def _side_by_side(parts):
    graph, starts = nx.disjoint_union_all(parts), np.cumsum([0, *map(len, parts)])
    return graph, [list(range(a, b)) for a, b in itertools.pairwise(starts.tolist())]


def _tie(graph, pairs, random, pick=None):
    pick = pick or (lambda group: group[random.integers(len(group))])
    graph.add_edges_from((pick(a), pick(b)) for a, b in pairs)


def _ring(groups):
    return zip(groups, groups[1:] + groups[:1], strict=True)


def _random_group(size, degree, random):
    while not nx.is_connected(
        group := nx.gnp_random_graph(size, degree / (size - 1), int(random.integers(2**31)))
    ):
        pass
    return group


def _some(random, low, high):
    """As often between low and twice that as between half of high and high."""
    return int(np.exp(random.uniform(np.log(low), np.log(high + 1))))


def ring_of_cliques(random):
    size = _some(random, 4, 20)
    graph, groups = _side_by_side([nx.complete_graph(size)] * _some(random, 3, 300))
    _tie(graph, _ring(groups), random)
    return graph, groups


def chain_of_unequal_cliques(random):
    graph, groups = _side_by_side(
        [nx.complete_graph(_some(random, 4, 60)) for _ in range(_some(random, 2, 60))]
    )
    _tie(graph, itertools.pairwise(groups), random)
    return graph, groups


def islands(random):
    sizes = [_some(random, 12, 300) for _ in range(_some(random, 2, 10))]
    return _side_by_side(
        [_random_group(size, random.uniform(7, min(size - 1, 30)), random) for size in sizes]
    )


def tied_islands(random):
    graph, groups = islands(random)
    _tie(graph, _ring(groups), random)
    return graph, groups


def stars(random):
    graph, groups = _side_by_side([nx.star_graph(_some(random, 6, 80)) for _ in range(_some(random, 3, 60))])
    _tie(graph, _ring(groups) if random.random() < 0.5 else itertools.pairwise(groups), random, min)
    return graph, groups


def giant_clique_among_small_ones(random):
    small = [nx.complete_graph(_some(random, 4, 8)) for _ in range(_some(random, 300, 2500))]
    graph, groups = _side_by_side([nx.complete_graph(_some(random, 50, 150)), *small])
    _tie(graph, _ring(groups[1:]), random)
    _tie(graph, ((groups[0], group) for group in groups[1::10]), random)
    return graph, groups


def sparse_giant_among_cliques(random):
    small = [nx.complete_graph(_some(random, 5, 9)) for _ in range(_some(random, 10, 400))]
    graph, groups = _side_by_side(
        [_random_group(_some(random, 150, 600), random.uniform(9, 20), random), *small]
    )
    _tie(graph, ((groups[0], group) for group in groups[1:]), random)
    _tie(graph, _ring(groups[1:]), random)
    return graph, groups


def cliques_beside_a_huge_star(random):
    cliques = [nx.complete_graph(_some(random, 5, 10)) for _ in range(_some(random, 2, 8))]
    graph, groups = _side_by_side([nx.star_graph(_some(random, 500, 3000)), *cliques])
    if random.random() < 0.5:
        _tie(graph, ((groups[0], group) for group in groups[1:]), random, min)
    return graph, groups


def separate_triangles(random):
    return _side_by_side([nx.complete_graph(3)] * _some(random, 2, 200))


def cliques_in_noise(random):
    size = _some(random, 300, 3000)
    graph = _random_group(size, random.uniform(9, 14), random)
    sizes = [_some(random, 10, 25) for _ in range(_some(random, 1, 5))]
    *groups, rest = np.split(random.permutation(size), np.cumsum(sizes))
    for group in groups:
        graph.add_edges_from(itertools.combinations(group.tolist(), 2))
    return graph, [group.tolist() for group in (*groups, rest)]


def similarities(random):
    label = np.repeat(np.arange(count := _some(random, 2, 10)), random.integers(6, 25, count))
    low, gap = random.uniform(0.1, 0.5), random.uniform(0.15, 0.4)
    weight = low + gap * (label[:, None] == label) + random.uniform(-0.08, 0.08, (len(label),) * 2)
    return nx.from_numpy_array(np.triu(weight, 1)), [
        np.flatnonzero(label == each).tolist() for each in range(count)
    ]


def _planted(random):
    size, count = _some(random, 12, 40), _some(random, 3, 20)
    graph = nx.planted_partition_graph(count, size, 9 / size, 0.7 / size / count, int(random.integers(2**31)))
    return graph, [sorted(group) for group in graph.graph["partition"]]


def weights_that_are_noise(random):
    graph, groups = _planted(random)
    weights = np.ceil(random.lognormal(0, random.uniform(0.5, 2.5), graph.number_of_edges()))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph, groups


def one_outlier(random):
    graph, groups = (similarities if random.random() < 0.5 else _planted)(random)
    nx.set_edge_attributes(
        graph, {(a, b): weight for a, b, weight in graph.edges(data="weight", default=1)}, "weight"
    )
    graph.add_edge(groups[0][0], groups[1][0], weight=10 ** random.uniform(2.5, 9))
    return graph, groups


def cliques_that_share_nodes(random):
    """The groups overlap: in a chain or a ring, from the smallest that have two nodes to themselves."""
    shared, count = _some(random, 1, 4), _some(random, 3, 40)
    sizes = max(2 * shared + 2, 5) + random.integers(_some(random, 1, 8), size=count)
    starts = np.append(0, np.cumsum(sizes - shared))
    nodes = starts[-1] + shared * random.integers(2)
    groups = [
        ((start + np.arange(size)) % nodes).tolist() for start, size in zip(starts, sizes, strict=False)
    ]
    return nx.Graph(pair for group in groups for pair in itertools.combinations(group, 2)), groups


def clouds(random):
    """Each point is linked to its nearest. Patches of a cloud are groups too, at the lower levels."""
    sizes, dimensions = [_some(random, 60, 400) for _ in range(_some(random, 2, 6))], _some(random, 2, 10)
    points = np.vstack(
        [random.normal(30 * number, 1, (size, dimensions)) for number, size in enumerate(sizes)]
    )
    nearest = KDTree(points).query(points, int(random.integers(9, 16)))[1]
    graph = nx.Graph((node, int(other)) for node, row in enumerate(nearest) for other in row[1:])
    groups = [each.tolist() for each in np.split(np.arange(len(points)), np.cumsum(sizes)[:-1])]
    if random.random() < 0.5:
        _tie(graph, itertools.pairwise(groups), random)
    return graph, groups


AT_LEVEL_0 = (
    ring_of_cliques,
    chain_of_unequal_cliques,
    islands,
    tied_islands,
    stars,
    giant_clique_among_small_ones,
    sparse_giant_among_cliques,
    cliques_beside_a_huge_star,
    separate_triangles,
    cliques_in_noise,
    similarities,
    weights_that_are_noise,
    one_outlier,
)

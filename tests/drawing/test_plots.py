"""The scenes' geometry, and `moduland plot`."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv
from matplotlib.image import imread
from matplotlib.text import Annotation, Text
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.distance import cdist

from moduland_graphdb.drawing import colours
from moduland_graphdb.drawing.from_tables import reader_of
from moduland_graphdb.drawing.landscapes import landscape
from moduland_graphdb.drawing.maps import level_map, zoom_map
from moduland_graphdb.drawing.plots import landscape_figure
from moduland_graphdb.drawing.scenes import HEIGHT, WIDTH, Module
from moduland_graphdb.service.views.reading import find
from tests.support.views import ODD_NAME, uid_of


@pytest.mark.parametrize("network", ["demo", "islands", "arrows"])
def test_discs_keep_apart_and_on_the_map(client, network):
    read = find(client, network)
    for scene in (zoom_map(read, None), level_map(read, 0, 200), zoom_map(read, Module(0, 0))):
        for discs in (scene.discs, *(disc.parts for disc in scene.discs)):
            assert all(
                np.hypot(a.x - b.x, a.y - b.y) >= a.radius + b.radius for a, b in combinations(discs, 2)
            )
        assert all(
            d.radius < d.x < WIDTH - d.radius and d.radius < d.y < HEIGHT - d.radius for d in scene.discs
        )


def test_a_nodes_slices_are_its_shares(client):
    scene = zoom_map(find(client, "demo"), Module(0, 0))
    shades = {key.module.module: key.colour for key in scene.legend if key.module}
    own = client.tables("demo").memberships.query("level == 0 and id == 'garlic'")
    (disc,) = (disc for disc in scene.discs if disc.name == "garlic")
    assert disc.slices[: len(own)] == [
        (shades[m], share) for m, share in zip(own["module"], own["share"], strict=True)
    ]
    assert sum(share for _, share in disc.slices) == pytest.approx(1)
    assert shades == {module: colours.colour(module) for module in shades}


def test_colours_follow_the_uid_or_else_the_number(client):
    for network, lasting in (("week", "uid"), ("released", "module")):
        read = find(client, network)
        discs = [(disc.slices[0][0], disc.target) for disc in level_map(read, 0, 10).discs]
        peaks = [(key.colour, key.module) for _, key in landscape(read, None, 4).peaks]
        legend = [(key.colour, key.module) for key in zoom_map(read, discs[0][1]).legend[:1]]
        for keys in (discs, peaks, legend):
            own = [colours.colour(getattr(m, lasting)) for _, m in keys]
            # Only the later of two with one colour gives it up.
            assert [shade == own[i] for i, (shade, _) in enumerate(keys)] == [
                shade not in own[:i] for i, shade in enumerate(own)
            ]
        assert any(colours.colour(m.module) != colours.colour(m.uid) for _, m in discs)


def test_neighbours_never_share_a_colour(client):
    def assert_unlike(points, shades):
        nearest = np.argsort(cdist(points, points), axis=1)[:, 1:4]
        assert not (np.array(shades)[nearest] == np.array(shades)[:, None]).any()

    points = np.random.default_rng(0).random((200, 2))
    assert_unlike(points, colours.apart(range(0, 2000, 10), points, np.zeros(200)))
    assert len(set(colours.apart([3, 13, 23, 4], points[:4], np.zeros(4)))) == 4
    read = find(client, "week")
    discs = level_map(read, 0, 150).discs
    assert_unlike([(disc.x, disc.y) for disc in discs], [disc.slices[0][0] for disc in discs])
    scene = landscape(read, None)
    assert len({key.colour for _, key in scene.peaks}) == len(scene.peaks) == 10


def test_the_names_in_a_landscape_figure_keep_apart(client):
    scene = landscape(find(client, "week"), None, 60)
    long = [(row, key._replace(text=f"a rather long name {key.text}")) for row, key in scene.peaks]
    figure = landscape_figure(replace(scene, peaks=long))
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in figure.axes[0].texts if isinstance(text, Annotation)]
    assert len(boxes) == 12 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    title = figure.texts[0].get_window_extent()
    assert not any(title.overlaps(Text.get_window_extent(text)) for text in figure.axes[0].texts)


def test_a_module_is_plotted_by_its_uid(client, moduland, tmp_path):
    uid, file = uid_of(client, "week", "g0"), tmp_path / "new.svg"
    assert moduland("plot", "week", "--view", "map", "--uid", uid, "--out", file).code == 0
    assert set(re.findall(r">(\w\d+)</text>", file.read_text("utf-8"))) == {f"g{i}" for i in range(11)}


def test_a_legend_never_repeats_a_colour():
    shades = colours.distinct([3, 13, 0, *range(20, 40)])
    assert sorted(shades.values()) == sorted(colours.PALETTE)
    assert (shades[3], shades[0]) == (colours.colour(3), colours.colour(0))


def test_the_ground_passes_through_the_nodes_and_ends_in_a_plain(client):
    scene = landscape(find(client, "demo"), None)
    ground = scene.ground
    level = RegularGridInterpolator((ground[:, 0, 0], ground[0, :, 1]), ground[..., 2])
    np.testing.assert_allclose(level(scene.points[:, :2]), scene.points[:, 2], atol=0.04)
    assert not ground[[0, -1], :, 2].any() and not ground[:, [0, -1], 2].any()
    assert {key.text for _, key in scene.peaks} == set(client.query("modules", "demo")["name"])
    assert np.array_equal(landscape(find(client, "demo"), None).ground, ground)


def test_a_landscape_is_drawn_in_its_modules_colours(loaded, moduland, tmp_path):
    finished = moduland("plot", "demo", "--out", tmp_path / "hills.png")
    assert (finished.code, finished.out) == (0, f"{tmp_path / 'hills.png'}\n")
    # Light and shade change a hill's brightness, but not its hue.
    hue, saturation, _ = rgb_to_hsv(imread(tmp_path / "hills.png")[::4, ::4, :3].reshape(-1, 3)).T
    for module in range(7):
        own = rgb_to_hsv(colours.rgb(colours.colour(module)))[0]
        assert ((np.abs(hue - own) < 0.015) & (saturation > 0.2)).sum() > 200


@pytest.mark.parametrize(
    ("file", "start", "flags"),
    [
        ("a.svg", b"<?xml", ["--view", "map"]),
        ("a.pdf", b"%PDF", ["--view", "map", "--module", 0]),
        ("a.png", b"\x89PNG", ["--module", 0, "--level", 1, "--scale", "log"]),
    ],
)
def test_ids_are_not_read_as_mathematics(loaded, moduland, tmp_path, file, start, flags):
    finished = moduland("plot", ODD_NAME, "--out", tmp_path / file, *flags)
    assert finished.code == 0
    assert (tmp_path / file).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nope"], "no network 'nope'"),
        (["not run"], "no results yet"),
        (["only nodes"], "wrote no results for memberships"),
        (["demo", "--module", 99], "no module 99"),
        (["demo", "--uid", 99], "no module with uid 99"),
        (["demo", "--uid", 1, "--level", 0], "leave out --module and --level"),
        (["demo", "--view", "map", "--level", 7], "no level 7"),
        (["demo", "--level", 1], "add --module"),
        (["demo", "--view", "map", "--scale", "log"], "leave it out"),
        (["demo"], "must end in"),
    ],
)
def test_a_mistake_is_one_line_and_keeps_the_old_figure(loaded, moduland, tmp_path, arguments, cause):
    (old := tmp_path / ("old.gif" if cause == "must end in" else "old.png")).write_text("old")
    finished = moduland("plot", "--out", old, *arguments)
    assert (finished.code, finished.err.count("\n")) == (2, 1)
    assert cause in finished.err
    assert old.read_text() == "old"


@pytest.mark.parametrize("network", ["scales", "demo", "arrows"])
def test_tables_give_the_pictures_that_the_database_gives(client, network):
    def seen(read):
        maps = [
            zoom_map(read, None),
            level_map(read, 0),
            zoom_map(read, Module(0, 1)),
            zoom_map(read, Module(1, 0)),
        ]
        hills = [landscape(read, focus) for focus in (None, Module(1, 0))]
        return [
            *(
                (scene.title, len(scene.lines), {(d.target, d.figure, len(d.parts)) for d in scene.discs})
                for scene in maps
            ),
            *((scene.title, set(scene.ids), len(scene.paths)) for scene in hills),
        ]

    assert seen(reader_of(client.tables(network), network)) == seen(find(client, network))


@pytest.mark.parametrize("view", ["map", "landscape"])
def test_a_folder_is_plotted_with_chosen_modules_a_title_and_text_that_is_text(moduland, tmp_path, view):
    (tmp_path / "links.csv").write_text(
        "source,target\n" + "".join(f"{g}{a},{g}{b}\n" for g in "xyz" for a, b in combinations(range(5), 2))
    )
    (tmp_path / "nodes.csv").write_text(
        "id,name\n" + "".join(f"{g}{a},Zoë {g}\n" for g in "xyz" for a in range(5)), "utf-8"
    )
    moduland(
        "analyze",
        tmp_path / "links.csv",
        "--nodes",
        tmp_path / "nodes.csv",
        "--caption",
        "name",
        "--out",
        tmp_path / "out",
    )
    assert (tmp_path / "out/nodes.csv").read_text("utf-8").splitlines()[1].endswith(',"Zoë x"')
    flags = "--view", view, "--uid", 0, "--uid", 2, "--title", "Two <of> three", "--uri", "none"
    assert moduland("plot", tmp_path / "out", "--out", tmp_path / "a.svg", *flags).code == 0
    texts = set(re.findall(r">([^<]+)</text>", (tmp_path / "a.svg").read_text("utf-8")))
    assert {"Two &lt;of&gt; three", "Zoë x", "Zoë z"} <= texts and "Zoë y" not in texts

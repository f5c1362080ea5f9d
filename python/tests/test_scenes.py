"""Scenes from what people have."""

import copy
import pickle
import shutil

import numpy as np
import PIL.Image
import pytest
import trimesh
from trimesh.transformations import translation_matrix

import monge

SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
FACES = np.array([[0, 1, 2], [0, 2, 3]])
RED, GREEN, BLUE = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]


def front(model):
    return np.asarray(monge.render(model, projection="front", style="unlit", size=(40, 40), samples=1))


def test_arrays_of_any_type_order_and_stride_give_one_picture():
    expected = front(monge.Mesh(SQUARE, FACES))
    for vertices, faces in [
        (np.asfortranarray(SQUARE, np.float16), np.asfortranarray(FACES, np.uint8)),
        (SQUARE.astype(">f8").repeat(2, axis=1)[:, ::2], FACES.astype(">i2")[::-1]),
        (SQUARE.tolist(), [[0.0, 1.0, 2.0, 3.0]]),
    ]:
        assert (front(monge.Mesh(vertices, faces)) == expected).all()
    assert (expected[20, 20] != expected[0, 0]).any()


def test_colours_and_textures_lie_where_they_are_put():
    texture = np.array([[RED], [BLUE]], np.uint8).repeat(8, axis=0)
    in_trimesh = trimesh.Trimesh(SQUARE, FACES)
    in_trimesh.visual = trimesh.visual.TextureVisuals(SQUARE[:, :2], image=PIL.Image.fromarray(texture))
    for model, top_left, bottom_right in [
        (monge.Mesh(SQUARE, FACES, color=(0, 1, 0)), GREEN, GREEN),
        (monge.Mesh(SQUARE, FACES, colors=np.full((4, 3), 0.4)), [102, 102, 102, 255], [102, 102, 102, 255]),
        (monge.Mesh(SQUARE, FACES, face_colours=[BLUE, RED]), RED, BLUE),
        (monge.Mesh(SQUARE, FACES, texture=texture, uvs=[[0, 1], [1, 1], [1, 0], [0, 0]]), RED, BLUE),
        (trimesh.Trimesh(SQUARE, FACES, face_colors=[BLUE, RED]), RED, BLUE),
        (in_trimesh, RED, BLUE),
    ]:
        picture = front(model)
        assert [picture[12, 12].tolist(), picture[28, 28].tolist()] == [top_left, bottom_right]


def test_points_and_lines():
    for model, counts in [
        (monge.Mesh(SQUARE), [0, 0, 4]),
        (monge.Mesh(SQUARE, FACES, lines=[[0, 2]], points=[1]), [2, 1, 1]),
        (trimesh.PointCloud(SQUARE, colors=[RED] * 4), [0, 0, 4]),
        (trimesh.load_path(SQUARE), [0, 3, 0]),
    ]:
        assert [monge.info(model)[key] for key in ("triangles", "lines", "points")] == counts
    assert (front(trimesh.PointCloud(SQUARE, colors=[RED] * 4)) == RED).all(axis=2).any()


def test_a_scene_of_trimeshs_keeps_its_names_and_poses():
    source = trimesh.Scene()
    source.add_geometry(trimesh.creation.box(), node_name="a", geom_name="box")
    source.graph.update("b", geometry="box", matrix=translation_matrix([3, 0, 0]))
    scene = monge.load(source)
    assert sorted(part.name for part in scene.parts) == ["a", "b"] and monge.info(scene)["meshes"] == 1
    assert np.allclose(scene.bounds, source.bounds)


def test_a_file_twice_in_one_scene_has_parts_of_its_own(project, renderer):
    house = monge.load(project / "assets/house.obj")
    count = len(house.parts)
    scene = monge.Scene()
    first = scene.add(house)
    second = scene.add(house, name="next door")
    assert second.ids == list(range(count + 1, 2 * count + 1)) and scene.find("next door/roof")
    assert monge.info(scene)["triangles"] == 2 * monge.info(house)["triangles"]
    second.pose = translation_matrix([20, 0, 0])
    frame = renderer.render(scene, outputs="ids", projection="front", size=(200, 100))
    assert frame.box(first)[0] + frame.box(first)[2] < frame.box(second)[0]

    [roof] = scene.find("next door/roof")
    roof.pose = translation_matrix([0, 50, 0])
    assert np.allclose(roof.pose, translation_matrix([0, 50, 0]))
    assert scene.bounds[1, 1] == pytest.approx(house.arranged(only="roof").bounds[1, 1] + 50)


def test_bytes_are_read_with_the_files_beside_them(project):
    folder = project / "assets"
    data = (folder / "house.obj").read_bytes()
    assert (
        front(monge.load(data, files={"house.mtl": (folder / "house.mtl").read_bytes()})) == front(folder / "house.obj")
    ).all()
    with pytest.warns(monge.MongeWarning, match="house.mtl is missing") as warnings:
        monge.load(data)
    assert warnings[0].filename == __file__


def test_a_changed_scene_pickles_whole_without_its_files(project, tmp_path, cube, renderer):
    for name in "house.obj", "house.mtl":
        shutil.copy(project / "assets" / name, tmp_path)
    scene = monge.load(tmp_path / "house.obj", hide="door").arranged(up="z")
    shutil.rmtree(tmp_path)
    scene.remove(scene.add(cube))
    moved = scene.add(cube, name="moved")
    scene.add(project / "assets/bracket.stl", np.diag([0.1, 0.1, 0.1, 1]), parent=moved)
    moved.pose = translation_matrix([6, 0, 0])
    scene.find("roof")[0].visible = False
    scene.remove(scene.find("chimney*")[0])

    def look(scene):
        frame = renderer.render(scene, outputs=("colour", "ids"), size=(120, 90))
        return frame.colour.tobytes(), frame.ids.tobytes(), monge.info(scene)

    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(scene))))
    assert look(again) == look(scene) == look(copy.deepcopy(scene))
    again.find("moved")[0].visible = False
    assert look(again) != look(scene)


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (ValueError, "vertices must have the shape", lambda: monge.Mesh(SQUARE[:, :2], FACES)),
        (ValueError, "vertices must be finite", lambda: monge.Mesh(SQUARE * np.nan, FACES)),
        (TypeError, "vertices must hold real numbers", lambda: monge.Mesh("cube")),
        (ValueError, "faces holds the index -1", lambda: monge.Mesh(SQUARE, FACES - 1)),
        (ValueError, "faces holds the index 4294967296", lambda: monge.Mesh(SQUARE, [[0, 1, 2**32]])),
        (ValueError, "faces must hold whole numbers", lambda: monge.Mesh(SQUARE, FACES / 2)),
        (ValueError, "colours must have the shape", lambda: monge.Mesh(SQUARE, FACES, colours=[RED])),
        (
            ValueError,
            "pose must end in the row",
            lambda: monge.Scene().add(monge.Mesh(SQUARE), translation_matrix([1, 2, 3]).T),
        ),
        (ValueError, "K must be", lambda: monge.Camera.opencv(np.ones((3, 3)), size=(4, 4))),
        (ValueError, "R must be a rotation", lambda: monge.Camera.opencv(np.eye(3), -np.eye(3), size=(4, 4))),
        (ValueError, "size must be", lambda: monge.Camera.opencv(np.eye(3), size=(0, 4))),
        (ValueError, "outputs must be", lambda: monge.Renderer().render(monge.Scene(), outputs=["dept"])),
        (ValueError, "for style; did you mean 'lines'", lambda: monge.render(monge.Mesh(SQUARE), style="lins")),
        (TypeError, "'line_widht'; did you mean 'line_width'", lambda: monge.render(monge.Mesh(SQUARE), line_widht=2)),
        (TypeError, "zoom cannot be a dict", lambda: monge.render(monge.Mesh(SQUARE), zoom={})),
        (TypeError, "model must be", lambda: monge.render(3)),
        (ValueError, "model: ", lambda: monge.load(b"\0\1 no model")),
        (FileNotFoundError, "gone.stl", lambda: monge.load("gone.stl")),
        (FileNotFoundError, "gone.hdr", lambda: monge.render(monge.Mesh(SQUARE), environment="gone.hdr")),
        (FileNotFoundError, "gone.json", lambda: monge.render(monge.Mesh(SQUARE), camera="gone.json")),
    ],
)
def test_an_error_names_its_argument(error, words, call):
    with pytest.raises(error, match=words):
        call()

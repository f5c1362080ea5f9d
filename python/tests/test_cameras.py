"""Cameras against OpenCV, and what they see against trimesh's rays."""

import pickle

import cv2
import numpy as np
import pytest
import trimesh
from trimesh.transformations import rotation_matrix, translation_matrix

import monge

K = np.array([[130.0, 0, 77.2], [0, 140, 61.4], [0, 0, 1]])
RVEC = np.array([0.3, -0.5, 0.2])
T = np.array([0.1, -0.2, 6.0])
SIZE = (160, 120)
LENS = [-0.25, 0.08, 0.002, -0.003, 0.01, 0.02, -0.01, 0.003, 0.004, -0.001, 0.002, 0.001, 0.03, -0.02]


@pytest.mark.parametrize("count", [0, 4, 5, 8, 12, 14])
def test_project_and_unproject_agree_with_opencv(count):
    points = np.random.default_rng(16).uniform(-1.6, 1.6, (500, 3))
    camera = monge.Camera.opencv(K, RVEC, T, size=SIZE, distortion=LENS[:count])
    expected = cv2.projectPoints(points, RVEC, T, K, np.array(LENS[:count]))[0][:, 0]
    depth = (points @ cv2.Rodrigues(RVEC)[0].T + T)[:, 2]
    assert np.abs(camera.project(points) - expected).max() < 1e-6
    assert np.abs(camera.unproject(expected, depth) - points).max() < 1e-7
    assert np.allclose(camera.K, K) and np.allclose(camera.R, cv2.Rodrigues(RVEC)[0]) and np.allclose(camera.t, T)


def test_skew_shears_by_the_row():
    camera = monge.Camera.opencv([[100, 20, 50], [0, 80, 40], [0, 0, 1]], size=SIZE)
    assert np.allclose(camera.project([1, 2, 10]), [100 * 0.1 + 20 * 0.2 + 50, 80 * 0.2 + 40])


def solids():
    near = trimesh.creation.box([1.5, 1.5, 1.5], rotation_matrix(0.6, [1, 2, 3]))
    far = trimesh.creation.box([4, 3, 1], translation_matrix([2, 1, 2.5]))
    return near, far


def traced(origins, directions):
    """The id at each ray's first hit, and how many of its directions away that is."""
    ids = np.zeros(len(origins), int)
    depth = np.full(len(origins), np.inf)
    for id, solid in enumerate(solids(), 1):
        points, rays, _ = solid.ray.intersects_location(origins, directions, multiple_hits=False)
        found = np.linalg.norm(points - origins[rays], axis=1) / np.linalg.norm(directions[rays], axis=1)
        is_nearer = found < depth[rays]
        depth[rays[is_nearer]] = found[is_nearer]
        ids[rays[is_nearer]] = id
    return ids, depth


def scene_of_solids():
    scene = monge.Scene()
    assert [scene.add(solid).id for solid in solids()] == [1, 2]
    return scene


@pytest.mark.parametrize(
    ("backend", "count", "most_wrong"), [("cpu", 0, 3), ("gpu", 0, 3), ("cpu", 5, 70), ("cpu", 14, 70)]
)
def test_depth_and_ids_are_those_of_rays(backend, count, most_wrong):
    camera = monge.Camera.opencv(K, RVEC, T, size=SIZE, distortion=LENS[:count])
    frame = monge.Renderer(backend).render(scene_of_solids(), camera, outputs=("colour", "depth", "ids"))
    pixels = np.mgrid[:120, :160][::-1].reshape(2, -1).T.astype(float)
    until = (cv2.TERM_CRITERIA_COUNT, 100, 0)
    undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
    ideal = undistort(pixels[:, None], K, np.array(LENS[:count]), R=None, P=None, criteria=until)[:, 0]
    R = cv2.Rodrigues(RVEC)[0]
    directions = np.column_stack([ideal, np.ones(len(ideal))]) @ R
    ids, depth = traced(np.tile(-R.T @ T, (len(ideal), 1)), directions)

    agree = frame.ids.ravel() == ids
    errors = np.abs(frame.depth.ravel()[agree & (ids > 0)] - depth[agree & (ids > 0)])
    assert (~agree).sum() <= most_wrong and (errors > 1e-3).sum() <= most_wrong and len(errors) > 2500
    assert (np.isfinite(frame.depth) == (frame.ids > 0)).all()
    # No depth lies between two surfaces. A point is off by at most a quarter of a pixel each way, and half in depth.
    cloud = frame.point_cloud()
    distances = [trimesh.proximity.closest_point_naive(solid, cloud)[1] for solid in solids()]
    assert (np.minimum(*distances) * K[0, 0] / frame.depth[frame.ids > 0]).max() < 0.7
    is_drawn = (frame.colour != frame.colour[0, 0]).any(axis=2)
    assert is_drawn[frame.ids > 0].mean() > 0.995 and is_drawn[frame.ids == 0].mean() < 0.03


@pytest.mark.parametrize("projection", ["isometric", "cabinet", "military", "two-point", "top"])
def test_a_point_cloud_lies_on_the_model_in_any_projection(renderer, cube, projection):
    scene = monge.load(cube)
    frame = renderer.render(scene, scene.fit(projection, size=(64, 48)), outputs="depth")
    cloud = frame.point_cloud()
    assert len(cloud) > 500 and np.allclose(np.abs(cloud).max(axis=1), 1, atol=1e-3)
    assert np.allclose(frame.camera.project(cloud), np.argwhere(np.isfinite(frame.depth))[:, ::-1])


def test_opengl_matrices_clip_and_a_fitted_camera_does_not(renderer, cube):
    scene = monge.Scene()
    part = scene.add(cube)
    fitted = scene.fit("front", size=(9, 9))
    fixed = monge.Camera.opengl(translation_matrix([0, 0, -5]), np.diag([0.5, 0.5, -0.1, 1]), size=(9, 9))

    def depths():
        return [renderer.render(scene, camera, "depth").depth[4, 4] for camera in (fitted, fixed)]

    before = depths()
    part.pose = translation_matrix([0, 0, -100])
    assert before[1] == 4 and depths() == [pytest.approx(before[0] + 100), np.inf]


def test_cameras_go_through_files_and_pickles(project, tmp_path):
    camera = monge.Camera.opencv(K, RVEC, T, size=SIZE)
    camera.save(tmp_path / "a.json")
    assert np.allclose(monge.Camera.load(tmp_path / "a.json").K, K)
    distorted = monge.Camera.opencv(K, RVEC, T, SIZE, LENS)
    assert pickle.loads(pickle.dumps(distorted)) == distorted != camera
    released = project / "tests/released/0.1/camera.json"
    house = project / "assets/house.obj"
    assert monge.compare(monge.render(house, camera=released), monge.render(house, camera=monge.Camera.load(released)))


def test_visible_shares_count_what_is_hidden_and_what_is_outside(renderer):
    square = monge.Mesh([[0, 0, 0], [20, 0, 0], [20, 10, 0], [0, 10, 0]], [[0, 1, 2, 3]])
    scene = monge.Scene()
    back = scene.add(square, translation_matrix([-5, 2, 100]))
    front = scene.add(square, translation_matrix([5, 1, 50]))
    camera = monge.Camera.opencv([[100, 0, -0.5], [0, 100, -0.5], [0, 0, 1]], size=(64, 48))
    frame = renderer.render(scene, camera)
    front.visible = False
    seen = frame.visibility(back)
    assert (seen.box, seen.whole_box, seen.visible_share) == ((0, 2, 10, 10), (-5, 2, 20, 10), 0.5)
    assert seen.whole_mask.sum() == 150 and frame.box(front) == (10, 2, 40, 20) and frame.box(7) is None

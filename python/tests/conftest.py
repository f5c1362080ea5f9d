from pathlib import Path

import pytest
import trimesh

import monge

pytest_plugins = ["pytester"]


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parents[2]


@pytest.fixture
def cube():
    """Of side 2, around the origin."""
    box = trimesh.creation.box([2, 2, 2])
    return monge.Mesh(box.vertices, box.faces)


@pytest.fixture
def renderer():
    return monge.Renderer("cpu")

"""STEP, against the closed forms of a bush whose upper half has a draft of 2°."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

import monge
from step_files import pair_of_bushes

TOP = 10 + 10 * math.tan(math.radians(2))
PROFILE = [(3.25, 0), (10, 0), (10, 10), (TOP, 20), (3.25, 20)]
VOLUME = math.pi * (100 * 10 + (100 + 10 * TOP + TOP**2) * 10 / 3 - 3.25**2 * 20)
AREA = math.pi * (100 + TOP**2 - 2 * 3.25**2 + 6.5 * 20 + 20 * 10 + (10 + TOP) * math.hypot(10, TOP - 10))


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "a pair.STP"
    path.write_text(pair_of_bushes(PROFILE, 30))
    return path


@pytest.mark.parametrize(("prefix", "mm"), [(".MILLI.", 1), (".CENTI.", 10)])
def test_an_assembly_has_its_tree_colours_and_measures_in_millimetres(prefix, mm):
    scene = monge.load(pair_of_bushes(PROFILE, 30, prefix).encode())
    facts = monge.info(scene, holes=True, section=f"z={5 * mm}")
    assert [part.path for part in scene.parts] == ["pair/bush"] * 2 and (facts["units"], facts["up"]) == ("mm", "z")
    assert np.allclose(scene.parts[1].pose[:3], [[1, 0, 0, 30 * mm], [0, 1, 0, 0], [0, 0, 1, 0]])
    assert facts["section"]["area"] == pytest.approx(2 * math.pi * (100 - 3.25**2) * mm**2, rel=0.005)
    assert [hole["diameter"] for hole in facts["holes"]] == [pytest.approx(6.5 * mm, rel=1e-12)] * 2
    whole = monge.info(scene)
    assert [whole["area"], whole["volume"]] == pytest.approx([2 * AREA * mm**2, 2 * VOLUME * mm**3], rel=0.005)
    picture = np.asarray(monge.render(scene, projection="front", style="unlit", size=(40, 20)))
    assert picture[10, 10].tolist() == [255, 0, 0, 255]


def test_edges_are_the_solids_however_coarse_its_facets(pair):
    counts = []
    for degrees in 40, 3:
        scene = monge.load(pair, tessellation=degrees, only="#1")
        counts.append(monge.info(scene)["triangles"])
        picture = monge.render(scene, projection="front", style="lines", size=(200, 200), samples=1, background="white")
        is_inked = np.asarray(picture)[..., 0] < 128
        # Across it there are only its two sides. Down it there are both ends, and the edge where the draft starts.
        assert [np.count_nonzero(np.diff(line.astype(int)) == 1) for line in (is_inked[150], is_inked[:, 90])] == [2, 3]
    assert counts[1] > 5 * counts[0]


def test_a_damaged_file_is_an_error(pair):
    with pytest.raises(ValueError, match="could not be read as STEP"):
        monge.load(pair.read_bytes()[:900])


def test_the_binary_finds_a_python_or_says_what_to_install(project, pair):
    def info(**variables):
        words = [project / "target/debug/monge", "info", pair]
        return subprocess.run(words, env=variables, capture_output=True, text=True, check=False)

    assert "pair/bush" in info(PATH=os.path.dirname(sys.executable)).stdout
    assert "pair/bush" in info(PATH="/nowhere", MONGE_PYTHON=sys.executable).stdout
    lacking = info(PATH="/nowhere")
    assert lacking.returncode == 2 and 'pip install "monge[step]"' in lacking.stderr

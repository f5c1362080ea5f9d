"""Python gives what the command line does."""

import io
import json
import os
import subprocess
import sys

import ezdxf
import numpy as np
import pytest

import monge


def command(*words):
    return subprocess.run(
        [sys.executable, "-m", "monge", *map(str, words)], capture_output=True, text=True, check=False
    )


def test_pictures_and_buffers_are_the_commands(project, tmp_path, renderer):
    house = project / "assets/house.obj"
    flags = [
        "-p",
        "cabinet",
        "--size",
        "90x70",
        "--style",
        "outlined",
        "--hide",
        "roof",
        "--line-colour",
        "red",
        "--background",
        "10,20,30",
    ]
    buffers = [word for name in ("depth", "ids", "normals") for word in (f"--{name}-out", tmp_path / f"{name}.npy")]
    assert command("render", house, *flags, *buffers, "-o", tmp_path / "a.png").returncode == 0
    options = {"projection": "cabinet", "size": (90, 70), "style": "outlined", "hide": "roof"}
    options |= {"line_color": "red", "background": (10, 20, 30)}
    picture = monge.render(house, **options)
    assert picture._repr_png_() == (tmp_path / "a.png").read_bytes() and np.asarray(picture).shape == (70, 90, 4)
    frame = renderer.render(monge.load(house), outputs=("depth", "ids", "normals"), **options)
    for name in "depth", "ids", "normals":
        saved = np.load(tmp_path / f"{name}.npy")
        assert getattr(frame, name).dtype == saved.dtype and (getattr(frame, name) == saved).all()

    assert command("render", house, *flags, "--turntable", 3, "-o", tmp_path / "{frame}.png").returncode == 0
    turned = [picture.to_png() for picture in monge.render_all(house, turntable=3, **options)]
    assert turned == [(tmp_path / f"{frame:03}.png").read_bytes() for frame in range(3)]


def test_render_lights_physical_materials_as_such(project):
    def picture(**options):
        return monge.render(project / "examples/armillary.glb", size=(60, 60), **options)

    assert monge.compare(picture(), picture(style="physical")) and not monge.compare(picture(), picture(style="shaded"))


def test_drawings_and_sheets_are_the_commands(project, tmp_path):
    flange = project / "examples/flange.stl"
    for name, drawing in [("render", monge.draw(flange, section="z=2")), ("sheet", monge.sheet(flange, section="z=2"))]:
        for extension in "svg", "pdf", "dxf":
            drawing.save(tmp_path / f"ours.{extension}")
            command(name, flange, "--section", "z=2", "-o", tmp_path / f"its.{extension}")
            assert (tmp_path / f"ours.{extension}").read_bytes() == (tmp_path / f"its.{extension}").read_bytes()
        assert "<svg" in drawing._repr_svg_()
    circles = ezdxf.read(io.StringIO(monge.draw(flange, section=(0, 0, 1, 2)).to_dxf())).modelspace().query("CIRCLE")
    assert sorted(round(2 * circle.dxf.radius, 3) for circle in circles) == [6.5] * 4 + [20]


def test_reports_are_the_commands(project):
    old, new = project / "examples/flange.stl", project / "examples/flange-reworked.stl"
    for report, words in [
        (monge.info(old, holes=True, section="x"), ["info", old, "--holes", "--section", "x"]),
        (monge.explain(old, eye=(90, 0, 50), point=[(1, 2, 3)]), ["explain", old, "--eye=90,0,50", "--point=1,2,3"]),
        (monge.diff(old, new), ["diff", old, new]),
    ]:
        assert report == json.loads(command(*words, "--json").stdout)
    changed = monge.diff(old, new, picture=True, size=(80, 60))
    assert monge.diff(old, old).equal and not changed and changed.picture.size == (80, 60)


def test_compare_names_the_cause(project):
    pixels = np.asarray(monge.render(project / "assets/house.obj", size=(120, 90)))
    assert monge.compare(pixels, pixels[..., :3] / 255).equal
    assert monge.compare(pixels, pixels[::-1]).cause == "flipped"
    assert monge.compare(pixels, pixels[1:]).picture is None


def test_the_fixture_stores_passes_and_explains(pytester, project, monkeypatch):
    pytester.makepyfile(
        test_look=f"""
        import os, numpy, pytest, monge

        @pytest.mark.parametrize("name", ["a/b", "a:b"])
        def test_house(monge_baseline, name):
            pixels = numpy.asarray(monge.render({str(project / "assets/house.obj")!r}, size=(120, 90)))
            monge_baseline(pixels[:: int(os.environ["STEP"]), :, :3])
        """
    )

    def run(step, *words):
        monkeypatch.setenv("STEP", str(step))
        monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        return pytester.runpytest_subprocess("-p", "monge.pytest_plugin", *words)

    run(1).stdout.fnmatch_lines(["*there is no baseline*", "*2 failed*"])
    run(1, "--monge-update").assert_outcomes(passed=2)
    run(1).assert_outcomes(passed=2)
    assert len(list(pytester.path.glob("baselines/test_look/*.png"))) == 2
    run(-1).stdout.fnmatch_lines(["*likely cause*flipped top to bottom*", "*2 failed*"])
    assert len(list(pytester.path.glob("monge-failures/test_look/*-diff.png"))) == 2


def test_the_stubs_are_those_of_the_module(project):
    words = [sys.executable, "-m", "mypy.stubtest", "monge._native", "--mypy-config-file", "pyproject.toml"]
    run = subprocess.run(words, cwd=project, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout


def test_a_colour_has_one_range():
    triangle = monge.Mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    with pytest.raises(ValueError, match="alpha from 0 to 1"):
        monge.render(triangle, background=(255, 0, 0, 0.5))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "a.obj")
    with pytest.raises(ValueError, match="not a regular file"):
        monge.load(tmp_path / "a.obj")

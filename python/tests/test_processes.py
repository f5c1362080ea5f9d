"""Threads, signals, forks, memory, and a cluster that loses a worker."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import monge

inherited = {}


def look(scene, renderer):
    return renderer.render(scene, size=(64, 48), style="outlined").colour.tobytes()


def look_at_inherited(_):
    return look(inherited["scene"], inherited["renderer"])


@pytest.mark.filterwarnings("ignore:.*fork")
def test_workers_draw_after_the_parent_has(project, renderer):
    scene = monge.load(project / "assets/house.obj")
    inherited.update(scene=scene, renderer=renderer)
    expected = look(scene, renderer)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(look_at_inherited, range(4)).get(60) == [expected] * 4
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(look, (scene, renderer)).get(60) == expected
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(look_at_inherited, range(12))) == [expected] * 12


def test_ctrl_c_stops_a_job_that_has_let_go_of_the_gil(cube, renderer, tmp_path):
    # This converter takes for as long as the test likes.
    converter = tmp_path / "python"
    converter.write_text(f"#!/bin/sh\ntouch {tmp_path}/started\nwhile [ ! -e {tmp_path}/go ]; do sleep 0.05; done\n")
    converter.chmod(0o755)

    def interrupt():
        while not (tmp_path / "started").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setenv("MONGE_PYTHON", str(converter))
        threading.Thread(target=interrupt).start()
        monge.load(b"ISO-10303-21;")
    assert look(monge.load(cube), renderer)
    (tmp_path / "go").touch()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_stays_flat_over_ten_thousand_frames(cube, renderer):
    scene = monge.Scene()
    part = scene.add(cube)
    camera = monge.Camera.opencv([[20, 0, 7.5], [0, 20, 7.5], [0, 0, 1]], t=[0, 0, 6], size=(16, 16))

    def resident_after(frames):
        for frame in range(frames):
            part.pose = np.diag([1 + frame % 7 / 10, 1, 1, 1])
            renderer.render(scene, camera, ("colour", "depth"))
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    before = resident_after(500)
    assert resident_after(10_000) - before < 2 << 20


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_a_cluster_that_loses_a_worker_makes_the_same_data_set(project, tmp_path):
    frames = 24

    def start(name, *more):
        models = [project / "assets/bracket.stl", project / "examples/flange.stl"]
        words = [sys.executable, project / "examples/dataset.py", tmp_path / name, *models, f"--frames={frames}", *more]
        return subprocess.Popen(words)

    def done():
        return len(list(tmp_path.glob("cluster/labels/*.json")))

    assert start("alone").wait(120) == 0
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client:
            victim = min(client.run(os.getpid).values())
        run = start("cluster", "--scheduler", cluster.scheduler_address)
        while done() < 2 and run.poll() is None:
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert done() < frames and run.wait(120) == 0
    assert len(files_in(tmp_path / "alone")) == 5 * frames and files_in(tmp_path / "cluster") == files_in(
        tmp_path / "alone"
    )

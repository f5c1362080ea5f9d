#!/usr/bin/env python3
"""Times Monge and other renderers as whole processes that take turns, and prints their medians as a Markdown table.

docs/performance.md says what it needs, and what the jobs are.
"""

import argparse
import functools
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import models

BACKENDS = ("auto", "gpu")
PEERS = ("f3d-command", "f3d", "pyrender", "pygfx")

Command = list[object]


@dataclass(frozen=True)
class Job:
    extension: str
    make: Callable[[Path, Path], None]
    # pyrender and pygfx take no instances, and are far behind on large STL files.
    peers: tuple[str, ...] = ("f3d-command", "f3d")
    size: tuple[int, int] = (1920, 1080)
    frames: int = 1


JOBS = {
    "still": Job("obj", models.copied, PEERS),
    # F3D's command draws only one picture.
    "turntable": Job("obj", models.copied, ("f3d", "pyrender", "pygfx"), size=(1024, 1024), frames=36),
    "large-obj": Job("obj", functools.partial(models.finer, times=2), PEERS),
    "large-stl": Job("stl", functools.partial(models.finer, times=3)),
    "scan": Job("stl", models.scanned),
    "assembly": Job("glb", models.assembled),
}
PHYSICAL = Job("gltf", models.copied, peers=("f3d",))


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Race:
    job: Job
    model: Path
    folder: Path
    environment: Path | None = None

    def own_command(self, monge: Path, backend: str) -> Command:
        width, height = self.job.size
        command: Command = [monge, "render", self.model, "-o", self.folder / "{frame}.png"]
        command += ["--backend", backend, "--samples", 1, "--size", f"{width}x{height}"]
        command += ["--turntable", self.job.frames] if self.job.frames > 1 else []
        return command + (["--style", "physical", "--environment", self.environment] if self.environment else [])

    def peer_command(self, peer: str) -> Command:
        width, height = self.job.size
        if peer == "f3d-command":
            return ["f3d", self.model, "--dry-run", f"--resolution={width},{height}", f"--output={self.folder}/0.png"]
        command: Command = [sys.executable, Path(__file__).with_name("peers.py"), peer, self.model, self.folder]
        command += ["--size", width, height, "--frames", self.job.frames]
        return command + (["--environment", self.environment] if self.environment else [])

    def cost(self, command: Command) -> Cost:
        with tempfile.NamedTemporaryFile("r") as report:
            words = ["/usr/bin/time", "--format=%M", f"--output={report.name}", *map(str, command)]
            began = time.perf_counter()
            result = subprocess.run(words, capture_output=True, text=True, check=False)
            seconds = time.perf_counter() - began
            pictures = list(self.folder.glob("*.png"))
            if result.returncode != 0 or len(pictures) != self.job.frames:
                sys.exit(f"{' '.join(words[3:])} made {len(pictures)} of {self.job.frames} pictures:\n{result.stderr}")
            for picture in pictures:
                picture.unlink()
            return Cost(seconds, int(report.read()) / 1024)

    def medians(self, commands: dict[str, Command], runs: int) -> dict[str, Cost]:
        """The first round only fills the caches of files and shaders."""
        rounds = [{name: self.cost(command) for name, command in commands.items()} for _ in range(1 + runs)][1:]
        return {
            name: Cost(
                statistics.median(costs[name].seconds for costs in rounds),
                statistics.median(costs[name].megabytes for costs in rounds),
            )
            for name in commands
        }


def row(name: str, costs: dict[str, Cost]) -> str:
    peers = {peer: cost for peer, cost in costs.items() if peer in PEERS}
    fastest = min(peers, key=lambda peer: peers[peer].seconds)
    least_megabytes = min(cost.megabytes for cost in peers.values())
    cells = [name, f"{fastest}, {peers[fastest].seconds:.2f} s"]
    cells += [f"{peers[fastest].seconds / costs[backend].seconds:.1f}×" for backend in BACKENDS]
    cells += [f"{costs[backend].megabytes / least_megabytes:.2f}" for backend in BACKENDS]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("monge", type=Path, help="the binary")
    parser.add_argument("model", type=Path, help="an OBJ file of about 70,000 triangles; with --environment, a glTF")
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
    parser.add_argument("--environment", type=Path, help="run only the job with physical light, under this .hdr file")
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()

    print("| Job | Fastest peer | Speed-up, `auto` | `gpu` | Share of the leanest peer's memory, `auto` | `gpu` |")
    print("|---|---|--:|--:|--:|--:|")
    jobs = {"physical": PHYSICAL} if given.environment else {name: JOBS[name] for name in given.jobs}
    for name, job in jobs.items():
        peers = [peer for peer in job.peers if peer in given.peers]
        if not peers:
            sys.exit(f"the job {name} needs one of these peers: {', '.join(job.peers)}")
        with tempfile.TemporaryDirectory() as scratch:
            # A glTF stays beside its textures.
            model = given.model if given.environment else Path(scratch, f"model.{job.extension}")
            if model != given.model:
                job.make(given.model, model)
            race = Race(job, model, Path(scratch, "pictures"), given.environment)
            race.folder.mkdir()
            commands = {backend: race.own_command(given.monge.absolute(), backend) for backend in BACKENDS}
            commands |= {peer: race.peer_command(peer) for peer in peers}
            print(row(name, race.medians(commands, given.runs)), flush=True)


if __name__ == "__main__":
    main()

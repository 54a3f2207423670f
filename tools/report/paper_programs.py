"""The paper's eight programs: their arguments and input files, at each size."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from results import BadInput

GENERATORS = Path(__file__).resolve().parents[1] / "paper"
# The last two are simsmall and simmedium of PARSEC and SPLASH-2x.
SIZES = ["tiny", "small", "medium"]
THREAD_COUNTS = [16, 64]


@dataclass
class Input:
    description: str
    arguments: str  # as in a sweep file
    files: dict[str, bytes] = field(default_factory=dict)
    is_generated: bool = False
    stdin: str = ""


def read(path: Path) -> bytes:
    if not path.is_file():
        raise BadInput(f"the input {path} is missing; see docs/paper-programs.md")
    return path.read_bytes()


def read_or_generate(path: Path, generator: str, count: int) -> tuple[dict[str, bytes], bool]:
    if path.exists():
        return {path.name: read(path)}, False
    command = [sys.executable, str(GENERATORS / generator), str(count)]
    return {path.name: subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout}, True


def ocean(_: Path, size: int) -> Input:
    side = [130, 514, 1026][size]
    return Input(f"{side}² points", f"-n{side} -p{{threads}} -e1e-07 -r20000 -t28800")


def barnes(_: Path, size: int) -> Input:
    bodies = [2048, 16384, 32768][size]
    # The answers to its questions; an empty one names no file.
    answers = ["", bodies, 123, "", 0.025, 0.05, 1.0, 2.0, 5.0, 0.075, 0.25]
    files = {f"answers-{threads}": "".join(f"{each}\n" for each in [*answers, threads]).encode()
             for threads in THREAD_COUNTS}
    return Input(f"{bodies:,} bodies", "", files, stdin="answers-{threads}")


def raytrace(inputs: Path, size: int) -> Input:
    scene, samples = [("teapot", 1), ("teapot", 8), ("balls4", 2)][size]
    geometry = read(inputs / f"{scene}.geo")
    # Some of Splash-3's scenes look for their geometry in inputs/, and some do not.
    files = {f"{scene}.env": read(inputs / f"{scene}.env"), f"{scene}.geo": geometry,
             f"inputs/{scene}.geo": geometry}
    return Input(f"{scene}, -a{samples}", f"-s -p{{threads}} -a{samples} {scene}.env", files)


def streamcluster(_: Path, size: int) -> Input:
    points, dimensions = [(512, 8), (4096, 32), (8192, 64)][size]
    return Input(f"{points:,} points of {dimensions} dimensions",
                 f"10 20 {dimensions} {points} {points} 1000 none output.txt {{threads}}")


def canneal(inputs: Path, size: int) -> Input:
    elements, swaps, steps = [(5000, 2000, 8), (100_000, 10_000, 32), (200_000, 15_000, 64)][size]
    return Input(f"{elements:,} elements, {steps} steps",
                 f"{{threads}} {swaps} 2000 {elements}.nets {steps}",
                 *read_or_generate(inputs / f"{elements}.nets", "netlist.py", elements))


def fluidanimate(inputs: Path, size: int) -> Input:
    thousands, frames = [(5, 1), (35, 5), (100, 5)][size]
    name = f"in_{thousands}K.fluid"
    return Input(f"{thousands}K particles, {count_of(frames, 'frame')}",
                 f"{{threads}} {frames} {name}",
                 *read_or_generate(inputs / name, "fluid.py", thousands * 1000))


def bodytrack(inputs: Path, size: int) -> Input:
    frames, particles, layers = [(1, 100, 3), (1, 1000, 5), (2, 2000, 5)][size]
    name = f"sequenceB_{frames}"
    is_generated = frames > 1 and not (inputs / name).exists()
    source = inputs / ("sequenceB_1" if is_generated else name)
    read(source / "InitialPose.txt")
    files = {f"{name}/{path.relative_to(source)}": path.read_bytes()
             for path in source.rglob("*") if path.is_file() and path.name != "poses.txt"}
    if is_generated:
        files |= {path.replace("image0000", f"image{frame:04}"): content
                  for path, content in files.items() for frame in range(frames)}
    return Input(f"{particles:,} particles, {count_of(frames, 'frame')}",
                 f"{name} 4 {frames} {particles} {layers} 0 {{threads}}", files, is_generated)


def count_of(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


# The slowest come first, so that no core of the host idles for long at the end of a sweep.
PROGRAMS: dict[str, Callable[[Path, int], Input]] = {
    "ocean_ncp": ocean, "ocean_cp": ocean, "streamcluster": streamcluster, "barnes": barnes,
    "bodytrack": bodytrack, "raytrace": raytrace, "fluidanimate": fluidanimate, "canneal": canneal}


@dataclass
class Program:
    name: str
    executable: Path
    size: str
    input: Input

    def install(self, out: Path) -> str:
        """Gives it a working folder under `out`, and returns its lines of a sweep file there.

        A sweep does not see the files that a program opens, but it does see the folder's name.
        So that name depends on the files, and a new input never passes for one that has been run.
        """
        digest = hashlib.sha256()
        for name, content in sorted(self.input.files.items()):
            digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
        folder = f"inputs/{self.name}-{digest.hexdigest()[:12]}"
        (out / folder).mkdir(parents=True, exist_ok=True)
        for name, content in self.input.files.items():
            replace(out / folder / name, content)
        # A copy, so that a rebuild in the middle of a campaign cannot mix two programs.
        replace(out / folder / self.name, self.executable.read_bytes())
        shutil.copymode(self.executable, out / folder / self.name)
        stdin = f"\nstdin = {folder}/{self.input.stdin}" if self.input.stdin else ""
        return f"program = {folder}/{self.name} {self.input.arguments}\nfolder = {folder}{stdin}"


def replace(path: Path, content: bytes) -> None:
    """Leaves a file that is right alone, since a run may be reading it."""
    if not path.is_file() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def choose(folder: Path, only: str | None, default_size: str) -> list[Program]:
    """`only` is a list such as "barnes,ocean_cp:small"."""
    sizes: dict[str, str] = {}
    for item in only.split(",") if only else PROGRAMS:
        name, _, size = item.strip().partition(":")
        if name not in PROGRAMS:
            raise BadInput(f"'{name}' is not one of {', '.join(PROGRAMS)}")
        if name in sizes:
            raise BadInput(f"--only names {name} twice")
        if size not in ["", *SIZES]:
            raise BadInput(f"the size '{size}' is not one of {', '.join(SIZES)}")
        if not (folder / name).is_file():
            raise BadInput(f"there is no program {folder / name}; build it as "
                           "docs/paper-programs.md says, or choose others with --only")
        sizes[name] = size or default_size
    return [Program(name, folder / name, sizes[name],
                    make_input(folder / "inputs", SIZES.index(sizes[name])))
            for name, make_input in PROGRAMS.items() if name in sizes]

#!/usr/bin/python3
"""Writes a pool of particles for PARSEC's fluidanimate to standard output.

It has the shape of PARSEC's own in_15K.fluid: the same volume of fluid lies 3 cm deep on the floor
of the box, and moves at about 2 cm/s along each axis. More particles make it finer, not deeper.
"""

import argparse
import itertools
import math
import random
import struct
import sys
from collections.abc import Iterator

# In metres and seconds. The box is fluidanimate's, and y points up.
CORNER = (-0.065, -0.08, -0.065)
WIDTH = 0.13
DEPTH = 0.03
VOLUME_AT_REST = 6.08e-4
TOP_SPEED = 0.035
JITTER = 0.2  # of the distance between neighbours
MIN_PARTICLES = 1000
MAX_PARTICLES = 10_000_000


def records(particles: int, seed: int) -> Iterator[bytes]:
    # Of the generator's methods, only random() is promised to give the same in every Python.
    draw = random.Random(seed).random
    spacing = (WIDTH * WIDTH * DEPTH / particles) ** (1 / 3)
    side = math.ceil(WIDTH / spacing)
    steps = (WIDTH / side, DEPTH * side * side / particles, WIDTH / side)
    yield struct.pack("<fi", round((particles / VOLUME_AT_REST) ** (1 / 3)), particles)
    for layer in range(math.ceil(particles / side ** 2)):
        # The top layer is not full. Its gaps are spread, so that every thread gets as much work.
        places = sorted(itertools.product(range(side), repeat=2), key=lambda _: draw())
        for x, z in places[:particles - layer * side ** 2]:
            position = [corner + step * (index + 0.5 + JITTER * (draw() - 0.5))
                        for corner, step, index in zip(CORNER, steps, (x, layer, z))]
            velocity = [TOP_SPEED * (2 * draw() - 1) for _ in position]
            # The integrator keeps the velocity twice, half a step apart.
            yield struct.pack("<9f", *position, *velocity, *velocity)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("particles", type=int, metavar="PARTICLES")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="default: 1")
    arguments = parser.parse_args()
    if not MIN_PARTICLES <= arguments.particles <= MAX_PARTICLES:
        parser.error(f"PARTICLES must be from {MIN_PARTICLES:,} to {MAX_PARTICLES:,}")
    sys.stdout.buffer.writelines(records(arguments.particles, arguments.seed))


if __name__ == "__main__":
    main()

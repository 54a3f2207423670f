#!/usr/bin/python3
"""Writes a random netlist for PARSEC's canneal to standard output.

It has the shape of PARSEC's own 100000.nets: each element has one of two types and five inputs
drawn evenly from all elements, and the square chip has 1.6 places for each element.
"""

import argparse
import math
import random
import string
import sys
from collections.abc import Iterator

INPUTS = 5
TYPES = 2
MIN_ELEMENTS = 2
MAX_ELEMENTS = 100_000_000


def name_of(index: int) -> str:
    """Counts a to z, then aa to zz, and so on."""
    rest, letter = divmod(index, len(string.ascii_lowercase))
    return (name_of(rest - 1) if rest else "") + string.ascii_lowercase[letter]


def lines(elements: int, seed: int) -> Iterator[str]:
    # Of the generator's methods, only random() is promised to give the same in every Python.
    draw = random.Random(seed).random
    # canneal takes the end of the file for one more element, which needs a place too.
    side = math.isqrt(elements * 8 // 5 - 1) + 1
    yield f"{elements}\t{side}\t{side}\n"
    for index in range(elements):
        kind = 1 + int(draw() * TYPES)
        inputs = [name_of(int(draw() * elements)) for _ in range(INPUTS)]
        yield "\t".join([name_of(index), str(kind), *inputs, "END"]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("elements", type=int, metavar="ELEMENTS")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="default: 1")
    arguments = parser.parse_args()
    if not MIN_ELEMENTS <= arguments.elements <= MAX_ELEMENTS:
        parser.error(f"ELEMENTS must be from {MIN_ELEMENTS} to {MAX_ELEMENTS:,}")
    sys.stdout.writelines(lines(arguments.elements, arguments.seed))


if __name__ == "__main__":
    main()

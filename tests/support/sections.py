"""Seeded random sections on springs, as options of airfoil_flutter and flutter_boundary.

COUPLET_SEED, COUPLET_SECTIONS and COUPLET_REFINE choose another sweep for the validation tests.
"""

import math
import os
import random

SEED = int(os.environ.get("COUPLET_SEED", 3))
COUNT = int(os.environ.get("COUPLET_SECTIONS", 200))
REFINE = float(os.environ.get("COUPLET_REFINE", 0.5))

SYMMETRIC = ("0006", "0009", "0012", "0015")
CAMBERED = ("1408", "2410", "2412", "4412")


def sections(seed: int, count: int) -> list[tuple[str, ...]]:
    """The options of `count` sections. A longer list begins with the shorter one of its seed.

    Half are cambered, and half have incidence. One in eight is in incompressible flow, and the
    others are at Mach 0.1 to 0.95. The mass ratios run from 1 to 300, evenly in their logarithm.
    """
    draw = random.Random(seed)
    found = []
    for _ in range(count):
        unbalance = draw.uniform(-0.1, 0.3)
        values = {"mach": 0 if draw.random() < 0.125 else draw.uniform(0.1, 0.95),
                  "angle-deg": 0 if draw.random() < 0.5 else draw.uniform(-2, 4),
                  "mass-ratio": math.exp(draw.uniform(0, math.log(300))),
                  "elastic-axis": draw.uniform(-0.6, 0.2),
                  "static-unbalance": unbalance,
                  "gyration-squared": unbalance**2 + draw.uniform(0.12, 0.5),
                  "frequency-ratio": draw.uniform(0.2, 1.3)}
        options = ["--airfoil", draw.choice(SYMMETRIC + CAMBERED)]
        for name, value in values.items():
            options += [f"--{name}", f"{value:.3g}"]
        found.append(tuple(options))
    return found

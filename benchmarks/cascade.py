#!/usr/bin/python3
"""Compare the cost of a step in twenty passages with the airfoil's, and linearised with marching.

Times are CPU times on one thread. Those of a step leave out the steady start.
"""

from racing.drivers import Driver, parse


def seconds_a_step(driver: Driver, option: str, short: float, long: float) -> float:
    start, whole = (driver.fastest(f"--{option}={length}") for length in (short, long))
    return (whole["seconds"] - start["seconds"]) / (whole["steps"] - start["steps"])


def main() -> None:
    examples, others = parse(__doc__)
    damping = Driver(examples, "cascade_damping", others)
    linear = damping.fastest()
    row = (seconds_a_step(Driver(examples, "cascade_flutter", others), "periods", 0.25, 3)
           / (20 * linear["passage_nodes"]))
    print(f"a node and step of the row: {1e6 * row:.3g} us")
    cases: list[tuple[list[str], str, float]] = [
        ([], "rigid", 0.33), (["--triangles"], "springs", 0.33),
        (["--triangles", "--refine=2.9"], "springs", 0.09)]
    for grid, mover, end in cases:
        nodes = Driver(examples, "airfoil_steady", grid).run()["nodes"]
        flutter = Driver(examples, "airfoil_flutter", [*grid, f"--mover={mover}"])
        airfoil = seconds_a_step(flutter, "end", 0.015, end) / nodes
        print(f"round the airfoil, {nodes:.0f} nodes, {' '.join([*grid, mover])}: "
              f"{1e6 * airfoil:.3g} us; ratio {row / airfoil:.2f}", flush=True)
    marching = damping.run("--method=marching")
    print(f"twenty phase angles: {linear['seconds']:.3g} s linearised, {marching['seconds']:.3g} s "
          f"marching; ratio {marching['seconds'] / linear['seconds']:.1f}")


if __name__ == "__main__":
    main()

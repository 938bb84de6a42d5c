#!/usr/bin/python3
"""Compare the cost of a step in Leyland's limit cycle with one at small amplitude.

Times are the least CPU times of three runs on one thread, less that of the steady start. Other
options, such as --mover or --mesh, go to airfoil_flutter.
"""

from racing.drivers import Driver, parse

RUNS = {"small amplitude": (5.477, 0.33), "limit cycle": (6.928, 2.7)}


def main() -> None:
    examples, others = parse(__doc__)
    driver = Driver(examples, "airfoil_flutter", others)
    costs = []
    for name, (velocity, end) in RUNS.items():
        start, whole = (driver.fastest(f"--reduced-velocity={velocity}", f"--end={time}")
                        for time in (0.0, end))
        seconds, evaluations = ((whole[key] - start[key]) / whole["steps"]
                                for key in ("seconds", "evaluations"))
        print(f"{name}: {whole['largest_pitch_deg']:.3g} deg, {1e3 * seconds:.3g} ms and "
              f"{evaluations:.3g} evaluations a step")
        costs.append(seconds)
    print(f"ratio of times: {costs[1] / costs[0]:.2f}")


if __name__ == "__main__":
    main()

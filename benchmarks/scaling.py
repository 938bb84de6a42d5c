#!/usr/bin/python3
"""Time an airfoil on ten times the nodes, and on two threads and two ranks at 100,000 nodes.

The programs take turns, and are timed as whole processes with their steady start. Any other option
goes to the driver. Ranks need mpirun, and a user other than root.
"""

from racing.drivers import parse
from racing.stopwatch import race

LARGE_NODES = 97944


def main() -> None:
    examples, others = parse(__doc__)
    run = [examples / "airfoil_flutter", "--triangles", "--angle-deg=0.05", "--initial-pitch-deg=0",
           *others]
    steady = [examples / "airfoil_steady", "--triangles", "--threads=1", *others]
    small, tenfold = race(steady, [*steady, "--refine=3.16"])
    print(f"a steady flow: {small.seconds:.3g} s, and {tenfold.seconds:.3g} s on ten times the "
          f"nodes; ratio {tenfold.seconds / small.seconds:.1f}", flush=True)
    whole = [*run, "--threads=1", "--end=0.33"]
    small, tenfold = race(whole, [*whole, "--refine=3.16"])
    print(f"a whole run: {small.seconds:.3g} s, and {tenfold.seconds:.3g} s on ten times the "
          f"nodes; ratio {tenfold.seconds / small.seconds:.1f}", flush=True)
    # A section that is released from rest drifts at first, and its verdict would then add a search
    # for the static equilibrium.
    large = [examples / "airfoil_flutter", "--triangles", *others, "--refine=4.4", "--end=0.06"]
    one, threads, ranks, pair = race(
        [*large, "--threads=1"], [*large, "--threads=2"], ["mpirun", "-n", 2, *large],
        ["sh", "-c", '"$@" & "$@" && wait $!', "sh", *large, "--threads=1"])
    print(f"40 steps on {LARGE_NODES} nodes: {one.seconds:.3g} s and "
          f"{1024 * one.kilobytes / LARGE_NODES:.0f} bytes a node")
    for name, watch in (("threads", threads), ("ranks", ranks)):
        print(f"two {name}: {watch.seconds:.3g} s; ratio {one.seconds / watch.seconds:.2f}")
    print(f"two separate runs at once: {pair.seconds:.3g} s; so two cores do "
          f"{2 * one.seconds / pair.seconds:.2f} times the work of one")


if __name__ == "__main__":
    main()

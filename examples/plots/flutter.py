"""Pictures of flutter_boundary: damping and frequency against speed, and the boundary."""

import math

import numpy as np
from matplotlib import pyplot

from plots.run import Array, Run, read_table

SPEED = r"reduced velocity $U / (b\,\omega_\alpha)$"
FREQUENCY = r"frequency $\omega / \omega_\alpha$"


def read_numbers(run: Run, file: str) -> dict[str, Array]:
    """An empty cell, where there is no result, becomes NaN and so a gap in a line."""
    return {name: np.array([float(cell) if cell else math.nan for cell in cells])
            for name, cells in read_table(run.folder / file).items()}


def draw_sweeps(run: Run, sweep: dict[str, Array], boundary: dict[str, Array]) -> None:
    figure, (dampings, frequencies) = pyplot.subplots(2, sharex=True, figsize=(9, 7))
    machs = np.unique(sweep["mach"])
    for index, mach in enumerate(machs):
        for mode, style in ((1, "-"), (2, "--")):
            rows = (sweep["mach"] == mach) & (sweep["mode"] == mode)
            speed, growth, frequency = (sweep[name][rows]
                                        for name in ("speed", "growth_rate", "frequency"))
            label = f"Mach {mach:g}, mode {mode}" if mode == 1 or index == 0 else None
            dampings.plot(speed, -growth / np.hypot(growth, frequency), style, color=f"C{index}")
            frequencies.plot(speed, frequency, style, color=f"C{index}", label=label)
    dampings.axhline(0, color="k", linewidth=0.8)
    dampings.plot(boundary["flutter_speed"], 0 * boundary["flutter_speed"], "ko", markersize=4)
    frequencies.plot(boundary["flutter_speed"], boundary["flutter_frequency"], "ko", markersize=4,
                     label="flutter")
    dampings.set_ylabel("damping ratio (positive is stable)")
    frequencies.set(xlabel=SPEED, ylabel=FREQUENCY)
    frequencies.legend(loc="upper left", bbox_to_anchor=(1, 1))
    run.save(figure, "damping")


def draw_boundary(run: Run, boundary: dict[str, Array]) -> None:
    """A line joins neighbours only if the same mode flutters at both."""
    order = np.argsort(boundary["mach"])
    mach, modes = boundary["mach"][order], boundary["flutter_mode"][order]
    figure, (speeds, frequencies) = pyplot.subplots(2, sharex=True, figsize=(7, 7))
    for mode in np.unique(modes[np.isfinite(modes)]):
        for axes, name in ((speeds, "flutter_speed"), (frequencies, "flutter_frequency")):
            axes.plot(mach, np.where(modes == mode, boundary[name][order], math.nan), "-o",
                      color=f"C{mode - 1:.0f}", label=f"flutter of mode {mode:.0f}")
    if np.isfinite(boundary["divergence_speed"]).any():
        speeds.plot(mach, boundary["divergence_speed"][order], "k:s", label="divergence")
    if np.isnan(modes).any():
        speeds.plot(mach[np.isnan(modes)], 0 * mach[np.isnan(modes)], "kx", clip_on=False,
                    label="no flutter found")
    speeds.set(ylabel=SPEED, ylim=(0, None))
    frequencies.set(xlabel="Mach number", ylabel=FREQUENCY, ylim=(0, None))
    speeds.legend()
    run.save(figure, "boundary")


def draw(run: Run) -> None:
    sweep, boundary = read_numbers(run, "sweep.csv"), read_numbers(run, "boundary.csv")
    if sweep and boundary:
        draw_sweeps(run, sweep, boundary)
    if boundary and len(boundary["mach"]) > 1:
        draw_boundary(run, boundary)

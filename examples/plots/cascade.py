"""Pictures of the cascade drivers: damping and growth by phase angle, the blades, and the row."""

import re

import numpy as np
from matplotlib import pyplot
from matplotlib.ticker import MaxNLocator, MultipleLocator

from plots.flow import View, levels_of, nodal
from plots.flutter import read_numbers
from plots.history import BLADE, label
from plots.run import Run


def draw_by_phase(run: Run, name: str, labels: dict[str, str]) -> None:
    """The columns `labels` of the table `name` against its phase angles; zero marks the first."""
    table = read_numbers(run, f"{name}.csv")
    if not table:
        return
    order = np.argsort(table["phase_deg"])
    style = "-o" if len(np.unique(table["phase_deg"])) == len(order) else "o"
    figure, panels = pyplot.subplots(len(labels), sharex=True, figsize=(8, 2.6 * len(labels)))
    for axes, (column, words) in zip(panels, labels.items()):
        axes.plot(table["phase_deg"][order], table[column][order], style, markersize=4)
        axes.set_ylabel(words)
    panels[0].axhline(0, color="k", linewidth=0.8)
    panels[-1].set_xlabel("inter-blade phase angle (deg)")
    panels[-1].xaxis.set_major_locator(MultipleLocator(36))
    run.save(figure, name)


def draw_blades(run: Run, names: list[str]) -> None:
    time = run.history["time"]
    pitch = np.degrees([run.history[name] for name in names])
    figure, (lines, row, energy) = pyplot.subplots(3, sharex=True, figsize=(9, 8))
    for blade, values in enumerate(pitch):
        lines.plot(time, values, color=f"C{blade % 2}", linewidth=0.8, alpha=0.7,
                   label=("even blades", "odd blades")[blade] if blade < 2 else None)
    lines.set_ylabel("pitch (deg)")
    lines.legend(loc="upper left")
    largest = np.maximum.accumulate(np.abs(pitch).max(axis=0))
    row.grid(False)
    row.imshow(pitch / np.where(largest > 0, largest, 1), cmap="RdBu_r", vmin=-1, vmax=1,
               origin="lower", aspect="auto", interpolation="nearest",
               extent=(time[0], time[-1], -0.5, len(names) - 0.5))
    row.set_ylabel("blade; red is nose up")
    row.yaxis.set_major_locator(MaxNLocator(integer=True))
    if run.history["structure_energy"].max() > 0:
        energy.semilogy(time, run.history["structure_energy"])
        energy.set_ylabel("energy of the row (J/m)")
    else:
        energy.plot(time, run.history["fluid_work"])
        energy.set_ylabel("work of the fluid (J/m)")
    energy.set_xlabel(label("time"))
    run.save(figure, "blades")


def draw_row(run: Run) -> None:
    """The row lies across the page, with the flow upwards."""
    for time, mesh in run.frames(slice(-1, None)):
        pressure = nodal(mesh, "pressure")
        mesh.points[:, :2] = mesh.points[:, 1::-1].copy()
        view = View([mesh], {})
        width, height = view.high - view.low
        figure, axes = pyplot.subplots(figsize=(11, min(8, 1.2 + 9 * height / width)))
        view.frame(axes)
        filled = axes.tricontourf(view.triangles(mesh), pressure, levels_of(pressure, 41),
                                  cmap="RdYlBu_r")
        axes.set(xlabel="y", ylabel="x", title=f"t = {time:.4f} s")
        figure.colorbar(filled, label="pressure (Pa)", ticks=MaxNLocator(6), pad=0.01)
        run.save(figure, "row_pressure")


def draw(run: Run) -> None:
    draw_by_phase(run, "damping", {"damping": "damping (positive is stable)",
                                   "moment_real": "moment, in phase"})
    draw_by_phase(run, "waves", {"growth_rate": "growth rate (1/s)",
                                 "frequency_hz": "frequency (Hz)"})
    names = [name for name in run.history if re.fullmatch(BLADE, name)]
    if names and len(run.history["time"]) > 1:
        draw_blades(run, names)
    if "blade" in run.options:
        draw_row(run)

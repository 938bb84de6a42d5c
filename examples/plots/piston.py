"""Pictures of the piston: pressure under three models, the waves in x and t, and the energy."""

import numpy as np
from matplotlib import pyplot

from plots.run import Run, read_table

MODELS = (("model_a.csv", "A: adiabatic gas", "--"), ("model_b.csv", "B: piston analogy", "-."),
          ("model_c.csv", "C: Euler equations", "-"))


def draw_models(run: Run) -> None:
    figure, axes = pyplot.subplots(figsize=(9, 5))
    axes.plot(1e3 * run.history["time"], 1e-3 * run.history["wall_pressure"], color="0.8",
              linewidth=5, label=f"this run: {run.options.get('scheme', '')}")
    for file, words, style in MODELS:
        if table := read_table(run.folder / file):
            time, pressure = (np.array(table[key], float) for key in ("time", "wall_pressure"))
            axes.plot(1e3 * time, 1e-3 * pressure, style, linewidth=1.3, label=words)
            axes.set_xlim(0, 1e3 * time[-1])
    axes.set(xlabel="time (ms)", ylabel="pressure on the piston (kPa)")
    axes.legend()
    run.save(figure, "piston_pressure")


def draw_waves(run: Run) -> None:
    times, places, pressures = [], [], []
    for time, mesh in run.frames():
        x = mesh.points[:, 0]
        if "pressure" in mesh.point_data:
            at, pressure = x, mesh.point_data["pressure"]
        else:
            at, pressure = x[mesh.cells[0].data].mean(axis=1), mesh.cell_data["pressure"][0]
        order = np.argsort(at)
        places.append(np.linspace(x.min(), x.max(), min(len(x), 500)))
        pressures.append(np.interp(places[-1], at[order], pressure.ravel()[order]))
        times.append(np.full_like(places[-1], time))
    if len(times) < 2:
        return
    figure, axes = pyplot.subplots(figsize=(6.5, 7))
    colours = axes.pcolormesh(np.array(places), 1e3 * np.array(times), 1e-3 * np.array(pressures),
                              shading="gouraud", cmap="magma")
    axes.plot([x[-1] for x in places], [1e3 * t[0] for t in times], "C0", linewidth=3,
              label="piston")
    axes.set(xlabel="x (m)", ylabel="time (ms)")
    axes.grid(False)
    axes.legend(loc="lower left")
    figure.colorbar(colours, label="pressure (kPa)")
    run.save(figure, "piston_waves")


def draw_energy(run: Run) -> None:
    time, piston = 1e3 * run.history["time"], run.history["structure_energy"]
    figure, (gains, drift) = pyplot.subplots(2, sharex=True, figsize=(9, 6), height_ratios=(2, 1))
    gains.plot(time, 1e-3 * (piston - piston[0]), label="piston and spring")
    gains.plot(time, 1e-3 * run.history["gas_energy_gain"], label="gas, inside and ambient")
    gains.set_ylabel("energy gained (kJ)")
    gains.legend()
    drift.plot(time, run.history["energy_drift"], color="C3")
    drift.set(xlabel="time (ms)", ylabel="drift of the total (J)")
    run.save(figure, "piston_energy")


def draw(run: Run) -> None:
    if "wall_pressure" not in run.history:
        return
    draw_models(run)
    draw_waves(run)
    if {"structure_energy", "energy_drift"} <= run.history.keys():
        draw_energy(run)

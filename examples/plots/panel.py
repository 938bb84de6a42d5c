"""A panel's deflection in time, its phase portrait, and its shape at the end."""

import numpy as np
from matplotlib import pyplot

from plots.run import Run, read_table


def draw(run: Run) -> None:
    shape = read_table(run.folder / "panel.csv")
    if not shape or "deflection" not in run.history:
        return
    deflection = run.history["deflection"]
    words = "deflection at x = 0.75 (thicknesses)"
    figure = pyplot.figure(figsize=(9, 6.5))
    cells = figure.add_gridspec(2, 2)
    figure.add_subplot(cells[0, :], xlabel="time", ylabel=words).plot(
        run.history["time"], deflection, linewidth=0.8)
    figure.add_subplot(cells[1, 0], xlabel=words, ylabel="its rate").plot(
        deflection, run.history["deflection_rate"], linewidth=0.5)
    figure.add_subplot(cells[1, 1], xlabel="x, along the stream", ylabel="final shape").plot(
        *(np.array(shape[name], dtype=float) for name in ("x", "deflection")))
    run.save(figure, "panel")

"""The onset of a simply supported panel's flutter in exact linear supersonic flow.

A wall that pushes into the stream at v(x) exp(i w t) has the potential (Garrick & Rubinow 1946)

    phi(x) = -1 / beta  integral from 0 to x of v(s) exp(-i k (x - s)) J0(k (x - s) / M) ds,

with k = w M^2 / (U beta^2), and bears the pressure -density (i w phi + U phi'). The panel has unit
length, mass and stiffness, and moves in a sum of sines.
"""

import math

import numpy as np


def determinant(lam: float, frequency: float, mach: float, mu: float) -> complex:
    """Zero where the panel is neutral. `lam` is mu U^2 / beta."""
    beta = math.sqrt(mach**2 - 1)
    speed = math.sqrt(lam * beta / mu)
    waves = math.pi * np.arange(1, 13)
    nodes, weights = np.polynomial.legendre.leggauss(48)  # type: ignore[no-untyped-call]
    x, weights = (nodes + 1) / 2, weights / 2
    source = x[:, None] * x
    lag = frequency * mach**2 / (speed * beta**2) * (x[:, None] - source)
    bessel = np.cos(lag[..., None] / mach * np.sin(np.arange(32) * math.pi / 32)).mean(axis=-1)
    phase = source[..., None] * waves
    push = 1j * frequency * np.sin(phase) + speed * waves * np.cos(phase)
    kernel = -x[:, None] * weights * np.exp(-1j * lag) * bessel / beta
    potential = (kernel[..., None] * push).sum(axis=1)
    # The pressure's work on each sine, by parts.
    test = 1j * frequency * np.sin(x[:, None] * waves) - speed * waves * np.cos(x[:, None] * waves)
    forces = 2 * mu * (weights[:, None] * test).T @ potential
    return complex(np.linalg.det((np.diag(waves**4 - frequency**2) - forces) / waves**4))


def onset(mach: float, mu: float) -> tuple[float, float]:
    """Lambda and the frequency where the first two modes flutter, by Newton's method."""
    guess = np.array([350.0, 32.5])
    for _ in range(50):
        here, *nudged = (determinant(at[0], at[1], mach, mu)
                         for at in (guess, guess + (1e-5, 0), guess + (0, 1e-5)))
        slopes = (np.array(nudged) - here) / 1e-5
        change = np.linalg.solve([slopes.real, slopes.imag], [here.real, here.imag])
        guess -= change
        if np.abs(change).max() < 1e-7:
            return float(guess[0]), float(guess[1])
    raise ArithmeticError("the onset was not found")

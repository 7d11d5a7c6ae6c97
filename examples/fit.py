"""A fit to data, with the standard errors of its parameters.

The fit is a function of the measurements, so its sensitivities to them carry their noise over to the parameters.
The data are Misra1a, of NIST's Statistical Reference Datasets: the volume of a gas that is adsorbed at each pressure.

    python examples/fit.py
"""

import numpy as np

import saddle

PRESSURE = [77.6, 114.9, 141.1, 190.8, 239.9, 289.0, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760.0]
VOLUME = [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.40, 75.47, 81.78]

FIT = saddle.Formulas(
    {"capacity": 250, "rate": 5e-4},
    parameters={"pressure": PRESSURE, "volume": VOLUME, "n": len(VOLUME)},
    minimize="sum((capacity*(1 - exp(-rate*pressure[i])) - volume[i])^2 for i in 0..n-1)",
)


def main() -> None:
    with saddle.Session(FIT, varying=["volume"]) as session:
        result = session.solve()
        if not result.success:
            raise RuntimeError(result.message)
        slopes = session.sensitivity("volume")
    for obstacle in slopes.obstacles:
        print(obstacle.message)
    noise = np.sqrt(result.fun / (len(VOLUME) - result.x.size))
    errors = noise * np.linalg.norm(slopes.x, axis=1)
    for (name, value), error in zip(result.variables.items(), errors, strict=True):
        print(f"{name} = {value:.6e} +/- {error:.3e}")


if __name__ == "__main__":
    main()

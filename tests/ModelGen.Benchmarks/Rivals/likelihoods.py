"""Times one log-likelihood in statsmodels. The model is the argument, and the series is CSV on standard input."""

import sys
import time

import numpy as np
import statsmodels.api as sm

series = np.loadtxt(sys.stdin, delimiter=",")
if sys.argv[1] == "sunspots":
    # An intercept, unlike a regressor, lets the filter stop updating a covariance that has settled.
    model = sm.tsa.SARIMAX(series, order=(2, 0, 1), trend="c")
    parameters = np.array([50 * (1 - 1.45 + 0.75), 1.45, -0.75, -0.15, 270])
else:
    model = sm.tsa.DynamicFactor(series, k_factors=1, factor_order=2, error_order=1)
    parameters = np.array([0.5] * 10 + [0.3, 0.1] + [0.1] * 5)

best = float("inf")
end = time.perf_counter() + 0.6
while time.perf_counter() < end:
    start = time.perf_counter()
    check = model.loglike(parameters)
    best = min(best, time.perf_counter() - start)

print(best * 1e9 / len(series), check)

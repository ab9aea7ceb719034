"""The Kalman smoother with an exact diffuse start (de Jong's augmented filter)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..series import Array


class StateSpace(NamedTuple):
    """y = observation' state + noise, and the next state is transition state + a disturbance."""

    transition: Array
    disturbance: Array  # covariance
    observation: Array
    noise: float
    diffuse: int  # the first so many elements of the state start with a flat prior
    start: Array  # the covariance of the others at the start


def smooth(model: StateSpace, y: Array, wanted: Array) -> tuple[Array, Array]:
    """The means and variances, given all of y, of `wanted` times the state: a row for each of its rows.

    NaN is missing.
    """
    transition, z, n, size = model.transition, model.observation, len(y), len(model.observation)
    # Column 0 filters the data, and the others follow each diffuse element's unknown start. Under a flat prior any
    # further variance of those elements changes nothing, and it keeps the innovations' variances positive.
    states = np.eye(size, model.diffuse + 1, k=1)
    covariance = model.start + np.diag(np.arange(size) < model.diffuse) * (model.noise + model.disturbance.max())
    errors, gains, precisions = np.zeros((n, model.diffuse + 1)), np.zeros((n, size)), np.zeros(n)
    predicted, spreads = np.empty((n, len(wanted), model.diffuse + 1)), np.empty((n, len(wanted), size))
    for t, value in enumerate(y.tolist()):
        predicted[t], spreads[t] = wanted @ states, wanted @ covariance
        if value == value:
            towards = covariance @ z
            precisions[t] = 1 / (z @ towards + model.noise)
            errors[t], gains[t] = -z @ states, towards * precisions[t]
            errors[t, 0] += value
            states = states + np.outer(gains[t], errors[t])
            covariance = covariance - np.outer(gains[t], towards)
        states, covariance = transition @ states, transition @ covariance @ transition.T + model.disturbance
    moments = (errors.T * precisions) @ errors
    start_covariance = np.linalg.inv(moments[1:, 1:])
    mixture = np.concatenate([[1.0], -start_covariance @ moments[1:, 0]])

    means, variances = np.empty((len(wanted), n)), np.empty((len(wanted), n))
    pull, curvature = np.zeros((size, model.diffuse + 1)), np.zeros((size, size))
    for t in range(n - 1, -1, -1):
        carry = transition - np.outer(transition @ gains[t], z)
        pull = np.outer(z * precisions[t], errors[t]) + carry.T @ pull
        curvature = np.outer(z * precisions[t], z) + carry.T @ curvature @ carry
        smoothed = predicted[t] + spreads[t] @ pull
        means[:, t] = smoothed @ mixture
        known_start = (wanted - spreads[t] @ curvature) * spreads[t]
        variances[:, t] = known_start.sum(axis=1) + (smoothed[:, 1:] @ start_covariance * smoothed[:, 1:]).sum(axis=1)
    return means, np.maximum(variances, 0.0)

"""What tells a rightly wired 12-lead from a wrong one: how its leads follow from one another."""

import numpy as np
from numpy.typing import NDArray

from icdcore.ecg.electrodes.outline import QRS, P, T
from icdcore.recording import Floats

Singles = NDArray[np.float32]

# Lead III joins I, II and V1 to V6, so that no limb is favoured. The chest leads are then rows 3 to 8.
_NINE = np.insert(np.eye(8, dtype=np.float32), 2, [-1, 1, 0, 0, 0, 0, 0, 0], axis=0)
_PAIRS_OF_9, _PAIRS_OF_8 = np.triu_indices(9, 1), np.triu_indices(8, 1)
# Variances of the noise that is assumed, as shares of the beat's own: for a clean file, and for a rough one.
_NOISES = (3e-4, 1e-2)
# What is added to a wave's size before dividing by it, as a share of the beat's, so that no wave stays none.
_FLOOR_QRS, _FLOOR_T, _FLOOR_P = 0.05, 0.03, 0.01


def features(outlines: Floats | Singles) -> Singles:
    """A row for each outline, of leads I, II and V1 to V6. The gain does not matter."""
    nine = _NINE @ outlines.astype(np.float32)
    nine /= _size(nine[QRS].reshape(len(nine), 1, -1))
    parts = [
        *_shapes(nine[QRS], _FLOOR_QRS, 8),
        *_shapes(nine[T], _FLOOR_T, 3),
        *_shapes(nine[P], _FLOOR_P, 4),
        _loops(nine[QRS], _FLOOR_QRS),
        _loops(nine[P], _FLOOR_P),
        np.log(np.maximum(nine[QRS].max(axis=2), 0) + 2 * _FLOOR_QRS),
        np.log(np.maximum(-nine[QRS].min(axis=2), 0) + 2 * _FLOOR_QRS),
        # Across the chest a beat changes smoothly.
        *(np.log(_size(np.diff(nine[:, 3:], order, axis=1)) + _FLOOR_QRS) for order in (1, 2, 3)),
        *(part for noise in _NOISES for part in _dependence(np.delete(nine, 2, axis=1), noise)),
    ]
    return np.concatenate([part.reshape(len(nine), -1) for part in parts], axis=1, dtype=np.float32)


def _size(waves: Singles) -> Singles:
    return np.asarray(np.sqrt(np.einsum("...t,...t->...", waves, waves) / waves.shape[-1])[..., None])


def _shapes(waves: Singles, floor: float, points: int) -> list[Singles]:
    """Each lead's size, its rough course, and its likeness to each other lead."""
    size = _size(waves) + floor
    shapes, length = waves / size, waves.shape[2]
    thinning = np.repeat(np.eye(points, dtype=np.float32), length // points, axis=0) * (points / length)
    likeness = shapes @ shapes.swapaxes(1, 2) / length
    return [np.log(size / size.mean(axis=1, keepdims=True)), shapes @ thinning, likeness[:, *_PAIRS_OF_9]]


def _loops(waves: Singles, floor: float) -> Singles:
    """The signed area of the loop that two leads draw. It says which comes first, so a swap negates it."""
    shapes = waves / (_size(waves) + floor)
    lagged = shapes[..., :-1] @ shapes[..., 1:].swapaxes(1, 2) / waves.shape[2]
    return np.arcsinh(10 * (lagged - lagged.swapaxes(1, 2))[:, *_PAIRS_OF_9])


def _dependence(eight: Singles, noise: float) -> list[Singles]:
    """Partial correlations, and how much of each lead the others leave unexplained."""
    precision = np.linalg.inv(
        eight @ eight.swapaxes(1, 2) / eight.shape[2] + noise * np.eye(8, dtype=np.float32)
    )
    own = np.sqrt(np.diagonal(precision, axis1=1, axis2=2))
    return [(precision / own[:, :, None] / own[:, None, :])[:, *_PAIRS_OF_8], np.log(own)]

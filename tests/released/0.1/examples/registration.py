"""Aligns two scans of a room."""

import numpy as np

import surefoot

scans = surefoot.simulate_scans()
target, source = scans.target.points, scans.source.points  # Any N x 3 arrays.

match = surefoot.align(surefoot.Context(), target, source)
print(match.message, match.T_target_source, sep="\n")
assert np.allclose(match.T_target_source, scans.T_target_source, atol=0.01)

"""A robot drives round a square. One loop closure is false."""

import numpy as np

import surefoot

information = np.diag([400, 400, 2500])
graph = surefoot.PoseGraph2d()
for k in range(4):
    graph.add(surefoot.Edge2d(k, k + 1, (10, 0, np.pi / 2), information))
graph.add(surefoot.Edge2d(0, 4, (0.02, -0.01, 0), information))
graph.add(surefoot.Edge2d(1, 3, (0, 0, 0), information))  # Opposite corners, taken for one place.

result = surefoot.optimize(surefoot.Context(), graph)
print(result.message, result.poses, sep="\n")
assert list(result.rejected) == [5]

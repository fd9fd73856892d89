"""Verifies that two passes saw one place, however far the odometry has drifted."""

import numpy as np

import surefoot

passes = surefoot.simulate_places()  # Or read_places(path), or your own surefoot.Keyframe objects.
verifier = surefoot.LoopVerifier(surefoot.Context(), passes.rig)
for place in passes.places:
    closure = verifier.add(place.reference(), place.source())
    if closure.finished:
        break

print(closure.message)
edge = surefoot.loop_factor(0, 100, closure)  # It raises unless the closure is accepted.
assert np.allclose(edge.T_from_to, passes.truth[0], atol=0.04)

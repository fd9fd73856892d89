"""A camera's motion, although most of the matches are wrong. StereoOdometry starts from images."""

import numpy as np

import surefoot

scene = surefoot.simulate_matches(surefoot.SimulateMatchesOptions(rate=0.7))
matches = scene.frame.matches  # N x 8: x and y in the previous left and right, then in the left and right.

motion = surefoot.estimate_motion(surefoot.Context(), scene.rig, surefoot.StereoMatches(matches))
print(motion.message, motion.T_previous_current, sep="\n")
assert np.allclose(motion.T_previous_current, scene.T_previous_current, atol=0.02)

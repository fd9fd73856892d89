"""Robust solvers for mapping pipelines: pose graphs, ICP, loop closure and stereo odometry."""

from surefoot import _arguments
from surefoot._core import *  # noqa: F403
from surefoot._core import version

__version__ = version()
_arguments.explain_refusals(globals())

"""A pytest plugin that makes the one call by which packages built on cyipopt use saddle."""

import saddle.ipopt

saddle.ipopt.install()

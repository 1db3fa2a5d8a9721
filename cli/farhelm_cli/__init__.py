"""The `farhelm` command. Its flags are public; it has no public Python names."""

import atexit
import gc
import os

# Our matrices and rasters are small, and idle worker threads would take time from control.
# The libraries read these when they load, so they are set before anything is imported.
for _name in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
    os.environ.setdefault(_name, "1")

# Numba brings so many objects that a full collection takes 0.1 s, and we make few cycles.
gc.set_threshold(50_000, 20, 20)
atexit.register(gc.freeze)

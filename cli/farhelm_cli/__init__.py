"""The `farhelm` command. Its flags are public; it has no public Python names."""

import os

# Our matrices and rasters are small, and idle worker threads would take time from control.
# The libraries read these when they load, so they are set before anything is imported.
for _name in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
    os.environ.setdefault(_name, "1")

"""What a full training run takes, and what it writes. It loads without PyTorch."""

from farhelm_sim.training.cases import Split

SCENES = {Split.TRAINING: 3200, Split.VALIDATION: 250, Split.TEST: 300}
MAP_DRIVES = 5
"""On each map."""
WEIGHTS, RESULTS, REPORT = "weights.npz", "results.json", "report.html"

"""The learned path optimiser (after Schitz, chapter 7). Nothing here needs PyTorch."""

"""What the commands write about a drive or a map: figures, traces, plots and recordings."""

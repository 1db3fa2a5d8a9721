"""What the commands write for people and tools: figures, traces, plots, pages and recordings."""

"""From a vehicle's cameras to its video socket."""

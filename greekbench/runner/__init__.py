"""Seeds, tasks, worker processes and the run store."""

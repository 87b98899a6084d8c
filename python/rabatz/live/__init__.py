"""The playing set: read from the engine, edited as plain data, and written back as a difference."""

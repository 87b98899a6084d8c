"""Talk with the engine: one request, one reply."""

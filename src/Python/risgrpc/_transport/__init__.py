"""Carries bytes to a server and back, and tries again after a failure. It knows nothing of networks."""

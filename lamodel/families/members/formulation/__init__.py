"""The static and the kinematic programme of a frame or a shell."""

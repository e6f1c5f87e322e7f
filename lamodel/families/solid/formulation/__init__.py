"""The static and the kinematic programme of a solid."""

"""The regularised kinematic sequence of Norton and Hoff."""

"""The loop that every study is built on: compile, solve, certify and refine."""

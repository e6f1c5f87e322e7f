"""What the user writes: bodies, places, supports and actions, with their validation and the loader of model
files.
"""

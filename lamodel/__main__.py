"""`python -m lamodel` is the `lamodel` command."""

from lamodel.cli import main

if __name__ == "__main__":
    main(prog_name="lamodel")

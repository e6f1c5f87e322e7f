"""Run the README's model with the README's command, and write what it prints into the README.

python -m docs.tools.transcript

It also draws the README's picture, whose title has the same bounds.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import lamodel as la
from docs.gallery import draw

README = Path(__file__).parents[2] / "README.md"
EXAMPLE = re.compile(
    r"```python\n(?P<model>.*?)```\s*```console\n\$ \S*lamodel (?P<arguments>.*?)\n(?P<printed>.*?)```",
    re.DOTALL,
)


def example() -> re.Match[str]:
    """The README's model, its command's arguments and the transcript."""
    [found] = EXAMPLE.finditer(README.read_text(encoding="utf-8"))
    return found


def run(found: re.Match[str]) -> str:
    """What a terminal shows, from both streams."""
    arguments = shlex.split(found["arguments"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, arguments[1]).write_text(found["model"], encoding="utf-8")
        printed = subprocess.check_output(
            [sys.executable, "-m", "lamodel", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(README.parent)},
            stderr=subprocess.STDOUT,
            text=True,
        )
    return "".join(f"{line.rstrip()}\n" for line in printed.splitlines())


def without_times(transcript: str) -> str:
    """Drop each round's last column, and the seconds of the summary."""
    return re.sub(r"(?<=%) +[\d.]+$|[\d.]+(?= s\))", "", transcript, flags=re.MULTILINE)


if __name__ == "__main__":
    old = example()
    start, end = old.span("printed")
    README.write_text(old.string[:start] + run(old) + old.string[end:], encoding="utf-8")
    namespace: dict[str, la.Model] = {}
    exec(old["model"], namespace)
    draw(la.solve(namespace["model"]), README.parent / "docs" / "footing.png")

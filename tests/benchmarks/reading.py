"""Time and memory of reading a mesh, against one a tenth of its size.

python tests/benchmarks/reading.py [cells, by default 1000000]

Each file is read in a process of its own. Memory is the growth of its peak resident size.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

import lamodel as la
from tests.builders.mesh_files import WRITERS, square

LIMIT = 15


def peak():
    """In bytes. Linux keeps the parent's peak in `ru_maxrss`, so its own count is used where there is one."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def read(path, small):
    la.read_mesh(small)  # so that importing is not counted
    before, start = peak(), time.process_time()
    cells = len(la.read_mesh(path).cells)
    print(cells, time.process_time() - start, peak() - before)


def measured(folder, name, cells):
    small = WRITERS[name](folder / f"small-{name}", *square(2))
    path = WRITERS[name](folder / name, *square(round((cells / 2) ** 0.5)))
    printed = subprocess.check_output([sys.executable, __file__, "--read", path, small], text=True)
    return [float(word) for word in printed.split()]


def main(cells):
    print(f"{'format':16}{'cells':>10}{'seconds':>9}{'MB':>7}{'x time':>8}{'x memory':>10}")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for name in (name for name in WRITERS if name != "parametric.msh"):
            tenth, whole = (measured(Path(folder), name, count) for count in (cells / 10, cells))
            slower, larger = whole[1] / tenth[1], whole[2] / tenth[2]
            print(
                f"{name:16}{whole[0]:10,.0f}{whole[1]:9.2f}{whole[2] / 1e6:7.0f}{slower:8.1f}{larger:10.1f}"
            )
            worst = max(worst, slower, larger)
    return worst > LIMIT


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read(*sys.argv[2:])
    else:
        sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000))

"""Times certificates: `python -m corpora.timing.certifying FILES`.

Each file is preprocessed on one core without a certificate and with one, and that is then checked.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def _seconds(*arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "barbet", *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output, certificate = Path(folder, "out.cnf"), Path(folder, "out.cert")
        for path in sys.argv[1:]:
            plain = _seconds(*(command := ["preprocess", "--jobs", "1", path, "-o", str(output)]))
            writing = _seconds(*command, "--proof", certificate)
            checking = _seconds("check", path, output, certificate)
            rows.append((writing / plain, checking / plain, certificate.stat().st_size / 1e6))
            print(f"{path}: {plain:.2f} s; {writing:.2f} s, {checking:.2f} s, {rows[-1][2]:.1f} MB")
    for name, share in ("median", 0.5), ("most", 1):
        writing, checking, size = np.quantile(rows, share, axis=0)
        print(f"{name}: writing {writing:.2f} times, checking {checking:.2f} times, {size:.1f} MB")


if __name__ == "__main__":
    main()

"""Where the samples of each format version are."""

from pathlib import Path

FORMATS = Path(__file__).parent / "formats"

"""Print the table of timings: ``python -m benchmarks [SUITE ...]``. Run nothing else meanwhile."""

import importlib
import sys
import warnings
from pathlib import Path

from .harness import HEADER

warnings.simplefilter("ignore")
suites = sorted(path.stem for path in (Path(__file__).parent / "suites").glob("[!_]*.py"))
for name in sys.argv[1:] or suites:
    suite = importlib.import_module(f".suites.{name}", __package__)
    print(f"\n### {name}\n\n{suite.__doc__}\n\n{HEADER}", flush=True)
    for row in suite.rows():
        print(row.markdown(), flush=True)

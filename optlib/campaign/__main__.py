"""python -m optlib.campaign: run the benchmark, or resume it."""

import argparse
import sys
from collections import Counter
from contextlib import ExitStack

from . import SOLVERS, Settings, run


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m optlib.campaign",
        description="Run solvers on scalable test functions. Repeat the command to resume.",
    )
    add = parser.add_argument
    add("-o", "--output", default="campaign.csv", help="the results file (default: %(default)s)")
    add("--problems", nargs="+", metavar="NAME", help="default: all of optlib.problems.SCALABLE")
    add("--sizes", nargs="+", type=int, metavar="N", help="default: twenty, from 2 to 10000")
    add("--solvers", nargs="+", metavar="NAME", help=f"default: {' '.join(SOLVERS)}")
    add("--gtol", type=float, help=f"the gradient norm to reach (default: {Settings.gtol})")
    add("--budget", type=int, help=f"evaluations for each run (default: {Settings.budget})")
    add("--rotate", action="store_true", help="rotate each problem; for small sizes only")
    add("--workers", type=int, help="local processes (default: one for each core)")
    add("--dask", metavar="ADDRESS", help="run on the Dask scheduler at this address")
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = vars(_parser().parse_args(arguments))
    path, workers, address = (options.pop(name) for name in ("output", "workers", "dask"))
    try:
        settings = Settings(**{name: value for name, value in options.items() if value is not None})
        with ExitStack() as stack:
            executor = None
            if address is not None:
                try:
                    from distributed import Client
                except ImportError:
                    raise ImportError('--dask needs the extra "dask"') from None
                executor = stack.enter_context(Client(address)).get_executor(pure=False)
            rows = run(path, settings, executor=executor, workers=workers)
    except (ValueError, OSError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"Interrupted. Give the same command again to finish {path}.", file=sys.stderr)
        return 130
    count = Counter((row.solver, row.status) for row in rows)
    for solver in settings.solvers:
        solved, crashes = count[solver, "converged"], count[solver, "crashed"]
        total = len(rows) // len(settings.solvers)
        print(f"{solver:>15} solved {solved} of {total}" + f", {crashes} crashed" * bool(crashes))
    return 0


if __name__ == "__main__":
    sys.exit(main())

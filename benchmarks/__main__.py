"""Usage: python -m benchmarks [NAME...]. Exits with 1 if a target is missed."""

import importlib
import pkgutil
import sys

import benchmarks
from benchmarks.harness import BENCHMARKS


def main(names: list[str]) -> int:
    for module in pkgutil.iter_modules(benchmarks.__path__):
        if module.name != "__main__":
            importlib.import_module(f"benchmarks.{module.name}")
    if set(names) - set(BENCHMARKS):
        print(f"The benchmarks are: {', '.join(BENCHMARKS)}", file=sys.stderr)
        return 2
    missed = 0
    for name in names or BENCHMARKS:
        for ratio in BENCHMARKS[name]():
            bounds = ((">=", ratio.at_least), ("<=", ratio.at_most))
            target = " and ".join(f"{sign} {bound}" for sign, bound in bounds if bound)
            print(
                f"{'ok  ' if ratio.met else 'MISS'} {ratio.name}: {ratio.value:.3g} "
                f"(target {target}; {ratio.top:.3g} / {ratio.bottom:.3g} {ratio.unit})",
                flush=True,
            )
            missed += not ratio.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

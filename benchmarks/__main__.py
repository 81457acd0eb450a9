import argparse
import importlib

NAMES = (
    "solving",
    "stiff",
    "kinds",
    "scaling",
    "opening",
    "dragging",
    "diagrams",
    "classroom",
    "crowd",
    "replicas",
    "soak",
    "audit",
    "fits",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", help=f"any of: {', '.join(NAMES)} (default: all)")
for name in parser.parse_args().names or NAMES:
    if name not in NAMES:
        parser.error(f"there is no benchmark named {name}")
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {module.__doc__}\n", flush=True)
    module.run()

"""`python -m benchmarks [TOPIC ...]` runs the `main` of each module here."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import benchmarks

if __name__ == "__main__":
    topics = sys.argv[1:] or [m.name for m in iter_modules(benchmarks.__path__) if m.name != "__main__"]
    for topic in topics:
        module = import_module(f"benchmarks.{topic}")
        if hasattr(module, "main"):
            print(topic, flush=True)
            module.main()

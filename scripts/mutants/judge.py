"""Runs tests against mutants."""

import math
import os
import re
import resource
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from mutants import Mutant

# These try the chips and the prover, and take most of the time.
SKIPPED = ("chips::", "precompiles::", "honest::", "mutation::")
MEMORY_BYTES = 6 << 30


@dataclass(eq=False)
class Test:
    program: str
    folder: Path
    name: str
    # Processor time, and the mutants that could change its course, when none is on.
    seconds: float = math.inf
    mutants: set[int] = field(default_factory=set)
    # For each file: its share, among all tests, of that file's mutants.
    interest: Counter[str] = field(default_factory=Counter)
    # The mutants that it has caught, by their file and function.
    catches: Counter[str] = field(default_factory=Counter)

    def run(self, mutant: Mutant | None) -> subprocess.CompletedProcess[str]:
        """A mutant that takes far too much time or memory fails the test."""

        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES,) * 2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            if mutant:
                resource.setrlimit(resource.RLIMIT_CPU, (int(5 + 4 * self.seconds),) * 2)

        return subprocess.run(
            [self.program, "--exact", "--no-capture", self.name],
            cwd=self.folder,
            env=os.environ | {"ZK_MUTANT": str(mutant.number) if mutant else ""},
            preexec_fn=limit,
            capture_output=True,
            text=True,
            errors="replace",
        )


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def survey(programs: list[tuple[str, Path]], mutants: list[Mutant]) -> list[Test]:
    """Runs each quick test once without a mutant."""
    tests = []
    for program, folder in programs:
        listed = subprocess.check_output([program, "--list"], text=True)
        names = re.findall(r"^(.+): test$", listed, re.MULTILINE)
        tests += [Test(program, folder, name) for name in names if not name.startswith(SKIPPED)]
    for test in tests:
        start, done = processor_seconds(), test.run(None)
        if done.returncode != 0:
            sys.exit(f"{done.stdout}{done.stderr}error: {test.name} fails without a mutant")
        test.seconds = processor_seconds() - start
        test.mutants = set(map(int, re.findall(r"mutant (\d+) matters", done.stderr)))
    for mutant in mutants:
        reaching = [test for test in tests if mutant.number in test.mutants]
        for test in reaching:
            test.interest[mutant.file] += 1 / len(reaching)
    return tests


def catcher(mutant: Mutant, tests: list[Test], seconds: float) -> str | None:
    """A test that fails under `mutant`, if one is found in about so many `seconds`.

    One that is ended by a signal, as at a limit, is marked so, and does not catch a dropped check.
    """
    file, function, _ = mutant.name.split(": ", 2)
    place = f"{file}: {function}"

    def cost(test: Test) -> float:
        catches = 100 * test.catches[place] + 5 * test.catches[file]
        return test.seconds / (1 + catches + 10 * test.interest[mutant.file])

    for test in sorted((it for it in tests if mutant.number in it.mutants), key=cost):
        status = test.run(mutant).returncode
        if status > 0 or (status < 0 and mutant.kind != "remove"):
            test.catches.update([file, place])
            return test.name if status > 0 else f"{test.name}, by signal {-status}"
        seconds -= test.seconds
        if seconds < 0:
            break
    return None

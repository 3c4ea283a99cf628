"""Breaks the verifier in one place at a time, and lists the breaks that no test notices."""

import argparse
import sys
import tomllib
from pathlib import Path

import judge
import tree
from mutants import find

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser("scripts/mutants/run", description=__doc__)
    parser.add_argument("work", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("text", nargs="*", help="try only the mutants with this in their name")
    parser.add_argument("--seconds", type=float, default=30, help="of tests for each mutant")
    options = parser.parse_args()

    repository = HERE.parent.parent
    found, left_out = find(repository)
    mutants = tree.plant(repository, options.work, found)
    for mutant in (it for it in found if it not in mutants):
        print(f"{mutant.name} does not compile")
    print(f"{len(mutants)} mutants; {len(found) - len(mutants)} more do not compile,", end=" ")
    print(f"and {left_out} cannot be switched at run time", flush=True)
    tests = judge.survey(tree.test_programs(options.work), mutants)

    excuses = tomllib.loads((HERE / "harmless.toml").read_text())["harmless"]
    harmless = {name for excuse in excuses for name in excuse["mutants"]}
    faults = [f"listed, but no mutant: {name}" for name in harmless - {it.name for it in mutants}]
    chosen = [it for it in mutants if any(text in it.name for text in options.text or [""])]
    caught = 0
    # The tests that catch a dropped check are few, and likely to catch its neighbours too.
    for mutant in sorted(chosen, key=lambda it: it.kind != "remove"):
        is_listed = mutant.name in harmless
        test = judge.catcher(mutant, tests, 1 if is_listed else options.seconds)
        caught += test is not None
        print(f"{mutant.name} -> {test or 'survives'}", flush=True)
        if is_listed == (test is not None):
            faults.append(f"{'listed, but caught' if is_listed else 'survives'}: {mutant.name}")

    dropped = sum(mutant.kind == "remove" for mutant in chosen)
    print(f"{caught} of {len(chosen)} caught; {dropped} of all drop a check", *faults, sep="\n")
    sys.exit(1 if faults else 0)


main()

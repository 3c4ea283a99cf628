"""A copy of the repository with the mutants in it, and its test programs."""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from mutants import Mutant
from rewrite import blamed, rewrite

MUTATED = ["-p", "zk-circuit", "-p", "zk-verifier"]
DEPENDENCY = b'[dependencies]\nswitch.path = "../../scripts/mutants/switch"\n'


def cargo(work: Path, *arguments: str) -> list[dict]:
    """Runs cargo in the copy, and returns its messages."""
    environment = os.environ | {"CARGO_TARGET_DIR": str(work / "target")}
    command = ["cargo", *arguments, "--message-format=json"]
    done = subprocess.run(command, cwd=work / "tree", env=environment, stdout=subprocess.PIPE)
    messages = list(map(json.loads, done.stdout.splitlines()))
    if done.returncode != 0 and not errors(messages):
        sys.exit(f"error: `{' '.join(command)}` failed")
    return messages


def errors(messages: list[dict]) -> list[dict]:
    said = (it["message"] for it in messages if it["reason"] == "compiler-message")
    return [it for it in said if it["level"] == "error" and it["spans"]]


def write(path: Path, content: bytes) -> None:
    """Leaves an unchanged file alone, so that cargo does too."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def copy(repository: Path, tree: Path, mutants: list[Mutant]) -> None:
    of_file = defaultdict(list)
    for mutant in mutants:
        of_file[mutant.file].append(mutant)
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    for file in subprocess.check_output(command, cwd=repository, text=True).splitlines():
        if not (repository / file).is_file():
            continue
        content = (repository / file).read_bytes()
        if file in of_file:
            content = rewrite(of_file[file]).encode()
        elif file in ("engine/circuit/Cargo.toml", "engine/verifier/Cargo.toml"):
            content = content.replace(b"[dependencies]\n", DEPENDENCY)
        write(tree / file, content)


def plant(repository: Path, work: Path, mutants: list[Mutant]) -> list[Mutant]:
    """Makes the copy, and returns the mutants that compile."""
    while True:
        # The copy that is built changes only if the outcome does.
        copy(repository, work / "trial/tree", mutants)
        found = errors(cargo(work / "trial", "check", "--quiet", *MUTATED))
        if not found:
            copy(repository, work / "tree", mutants)
            return mutants
        unviable = set()
        for span in (span for error in found for span in error["spans"] if span["is_primary"]):
            source = (work / "trial/tree" / span["file_name"]).read_text()
            unviable |= blamed(source, span["line_start"])
        if not unviable:
            sys.exit("".join(error["rendered"] for error in found))
        mutants = [mutant for mutant in mutants if mutant.number not in unviable]


def test_programs(work: Path) -> list[tuple[str, Path]]:
    """Builds them, and returns each with the folder in which it runs."""
    messages = cargo(work, "test", "--no-run", "--tests", *MUTATED)
    messages += cargo(work, "test", "--no-run", "--workspace", "--test", "prover")
    if errors(messages):
        sys.exit("".join(error["rendered"] for error in errors(messages)))
    built = (it for it in messages if it.get("executable") and it["profile"]["test"])
    return [(it["executable"], Path(it["manifest_path"]).parent) for it in built]

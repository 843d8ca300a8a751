"""Runs the shell commands of Markdown pages, or prints their code in one language.

Each block fenced as `sh` runs in a shell of its own, from the repository's root, and must succeed.
Commands that CI should not run are fenced as `console`. With --python, the blocks fenced as
`python` run instead, in the present folder. Those of a page run as one program, so each may use the
names of earlier ones.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parent.parent
SHELLS = ("sh", "bash", "shell")
SECONDS_PER_BLOCK = 600


@dataclass(frozen=True)
class Block:
    place: str
    code: str


def blocks(pages: list[Path], languages: Collection[str]) -> Iterator[Block]:
    for page in pages:
        for token in MarkdownIt().parse(page.read_text(encoding="utf-8")):
            if token.type == "fence" and token.info.strip().split(" ")[0] in languages:
                assert token.map is not None
                yield Block(f"{page}:{token.map[0] + 1}", token.content)


def without(commands: Collection[str], code: str) -> str:
    """The code, less the lines that hold one of the commands and at most a comment."""
    lines = code.splitlines(keepends=True)
    return "".join(line for line in lines if line.split(" #")[0].strip() not in commands)


def as_program(page: Path) -> Block:
    return Block(str(page), "\n".join(block.code for block in blocks([page], ["python"])))


def succeeds(block: Block, command: list[str], folder: Path) -> bool:
    """Runs the block with this command, and shows it with its output if it fails."""
    start = time.monotonic()
    result = subprocess.run(
        ["timeout", "--verbose", "--kill-after=10", str(SECONDS_PER_BLOCK), *command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    verdict = f"FAILED with status {result.returncode}" if result.returncode else "ok"
    print(f"{block.place}: {verdict} ({time.monotonic() - start:.1f} s)", flush=True)
    if result.returncode:
        print(block.code, result.stdout, sep="\n", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--skip", action="append", default=[], metavar="COMMAND",
                        help="leave out the lines that are exactly this command")
    parser.add_argument("--print", metavar="LANGUAGE",
                        help="print the first block in this language, and run nothing")
    parser.add_argument("--python", metavar="INTERPRETER", help="run the Python blocks with this")
    arguments = parser.parse_args()

    if arguments.print:
        first = next(blocks(arguments.pages, [arguments.print]), None)
        if first is None:
            parser.error(f"no {arguments.print} block in {' '.join(map(str, arguments.pages))}")
        print(first.code, end="")
        return 0

    if arguments.python:
        results = [succeeds(program, [arguments.python, "-c", program.code], Path.cwd())
                   for program in map(as_program, arguments.pages)]
    else:
        shell = ["bash", "-e", "-o", "pipefail", "-c"]
        results = [succeeds(block, [*shell, without(arguments.skip, block.code)], ROOT)
                   for block in blocks(arguments.pages, SHELLS)]
    print(f"blocks: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

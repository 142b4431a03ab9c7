"""Exact counts of the feature models beside d4 and Ganak, and of single wide constraints."""

from __future__ import annotations

import argparse
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import tamis
from benchmarks import peers
from benchmarks.tables import markdown

_LIMIT = 15
# A peer's time is that of its own call, so its process gets this much more to start and to read.
_ALLOWANCE = 3
_PEERS = ("d4", "ganak")


def _count_as_peer(peer: str, path: str) -> None:
    lines = [line.split() for line in Path(path).read_text(errors="replace").splitlines()]
    variables = next(int(words[2]) for words in lines if words[:1] == ["p"])
    clauses = [list(map(int, words[:-1])) for words in lines if words and words[0][0] not in "cp"]
    if peer == "d4":
        import py_d4

        start = time.process_time()
        count = py_d4.Solver(clauses, variables).count().getResult()
    else:
        import pyganak

        start = time.process_time()
        counter = pyganak.Counter()
        counter.new_vars(variables)
        counter.add_clauses(clauses)
        count = counter.count()
    print(f"\nresult {time.process_time() - start} {count}")


def _by_peer(peer: str, path: Path) -> tuple[float, str] | None:
    code = f"import sys, {__spec__.name} as m; sys.set_int_max_str_digits(0); "
    code += "m._count_as_peer(*sys.argv[1:])"
    outcome = peers.run([sys.executable, "-c", code, peer, str(path)], _LIMIT + _ALLOWANCE)
    found = re.search(r"^result (\S+) (\d+)$", outcome.output, re.MULTILINE)
    return (float(found[1]), found[2]) if found and float(found[1]) <= _LIMIT else None


def _by_tamis(path: Path) -> tuple[float, str] | None:
    outcome = peers.run(peers.tamis("count", path), _LIMIT)
    found = re.search(r"^\d+$", outcome.output, re.MULTILINE)
    return (outcome.seconds, found[0]) if found and not outcome.is_late else None


def _feature_table(folder: Path, scratch: Path) -> str:
    (empty := scratch / "empty.cnf").write_text("p cnf 1 0\n")
    start_up = min(peers.run(peers.tamis("count", empty), _LIMIT).seconds for _ in range(5))
    rows = []
    ratios: list[list[float]] = [[], []]
    for path in sorted(folder.glob("*.dimacs.xz")):
        name = path.name.removesuffix(".dimacs.xz")
        plain = peers.decompressed(path, scratch / "model.cnf")
        ours = [_by_tamis(plain), _by_tamis(folder / f"{name}.uvl.xz")]
        theirs = [_by_peer(peer, plain) for peer in _PEERS]
        # Two UVL files are other models than their DIMACS files, which the peers get.
        counts = {result[1] for result in (ours[0], *theirs) if result}
        best = min((result[0] for result in theirs if result), default=None)
        for own, result in zip(ratios, ours, strict=True):
            if best is not None:
                own.append((result[0] if result else _LIMIT) / (best + start_up))
        is_same = ("yes" if ours[0][1] == ours[1][1] else "no") if ours[0] and ours[1] else "-"
        times = [f"{result[0]:.2f}" if result else "-" for result in ours + theirs]
        rows.append([name, *times, {0: "-", 1: "yes"}.get(len(counts), "no"), is_same])
    header = ["Model", "DIMACS s", "UVL s", "d4 s", "Ganak s", "Counts agree", "UVL's too"]
    dimacs, uvl = map(statistics.geometric_mean, ratios)
    return (
        f"{markdown(header, rows)}\n\nTamis over the faster peer plus a start-up of "
        f"{start_up:.2f} s: {dimacs:.2f} from DIMACS, {uvl:.2f} from UVL, as geometric means."
    )


def _wide_constraints() -> Iterator[tuple[str, tamis.Model]]:
    def on(length: int, values: int, constraint: Callable[[Any], object]) -> tamis.Model:
        model = tamis.Model()
        model.add(constraint(model.array("x", length, range(values))))
        return model

    weights = [1 + 37 * i % 50 for i in range(200)]
    yield "A clause of 200", on(200, 2, lambda x: x.any())
    yield "200 Booleans add up to 100", on(200, 2, lambda x: x.sum() == 100)
    yield "A knapsack of 200", on(200, 2, lambda x: tamis.linear_sum(x, weights) <= 2500)
    yield "200 digits add up to 900", on(200, 10, lambda x: x.sum() == 900)
    yield "20 of 200 digits are 7", on(200, 10, lambda x: tamis.count_of(x, 7) == 20)
    yield "200 of 300 values, increasing", on(200, 300, lambda x: tamis.ordered(x, "<"))
    yield "Two rows of 100 digits, in order", on(200, 10, lambda x: tamis.lex([x[:100], x[100:]]))
    yield "The permutations of 14", on(14, 14, tamis.all_different)


def _wide_table() -> str:
    rows = []
    for name, model in _wide_constraints():
        start = time.process_time()
        count = tamis.count(model, timeout=_LIMIT)
        rows.append([name, str(len(str(count))), f"{time.process_time() - start:.2f}"])
    return markdown(["Model", "Digits of the count", "CPU s"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, nargs="?", help="Without it, no feature models.")
    corpus = parser.parse_args().corpus
    print(_wide_table())
    if corpus is not None:
        with tempfile.TemporaryDirectory() as scratch:
            print(f"\n{_feature_table(corpus / 'features', Path(scratch))}")


if __name__ == "__main__":
    main()

"""Runs groups of benchmarks and prints the tables of the docs. Start it through benchmarks/run."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable

import cliffs
import costs
import gaps
import precoding
import products
import versus
from harness import HERE, Peers, Table

PAGES = HERE.parent / "docs/performance.md", HERE.parent / "docs/bound.md"
GROUPS: dict[str, Callable[[int, Peers], Table]] = {
    group.__name__: group
    for group in (
        versus.paper, versus.large, versus.ica, versus.shapes, versus.taps, precoding.precoding,
        versus.many, versus.matlab, versus.cold, cliffs.cliffs,
        costs.features, costs.sizes, costs.bound, costs.memory, costs.endurance, costs.throughput,
        products.kernels, products.zgemm, gaps.gaps,
    )
}


def markdown(table: Table) -> str:
    titles = next(table)
    rows = [titles, ["---"] * len(titles), *table]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def write(label: str, table: str) -> None:
    """Replaces the table that follows the comment <!-- label -->."""
    marker = f"<!-- {label} -->\n"
    for page in PAGES:
        text, count = re.subn(re.escape(marker) + r"(\|.*\n)*", lambda _: marker + table, page.read_text("utf-8"))
        if count:
            page.write_text(text, "utf-8")
            return
    raise SystemExit(f"No page has the line {marker}")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run",
        description="Times RisGrpc beside its peers, on Linux.",
        epilog="groups:\n" + "\n".join(f"  {name:12}{group.__doc__}" for name, group in GROUPS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--only", nargs="+", choices=GROUPS, metavar="GROUP", help="default: all that the docs show")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-avx512", action="store_true", help="turn AVX-512 off, in .NET and in OpenBLAS")
    parser.add_argument("--write", action="store_true", help="also put the tables into the docs")
    arguments = parser.parse_args()
    if arguments.no_avx512:
        os.environ["DOTNET_EnableAVX512"] = "0"
    peers = Peers(avx512=not arguments.no_avx512)
    for name in arguments.only or GROUPS:
        table = markdown(GROUPS[name](arguments.seed, peers))
        print(f"{name}\n{table}", flush=True)
        if arguments.write:
            write(name, table)


if __name__ == "__main__":
    main()

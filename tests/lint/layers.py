#!/usr/bin/env python3
"""Checks that includes and calls in daemon/ follow daemon/layers.txt, and that none goes in a circle.

A module is a source file together with the header of the same name. Within a layer, the modules and the
subfolders of each folder must have an order in which each uses only those before it.
"""
import argparse
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Iterator, NamedTuple

Layers = dict[str, set[str]]  # each layer, and all the layers that it may use


class Use(NamedTuple):
    """One module's use of another. Modules are paths below daemon/, without the suffix."""
    user: str
    used: str
    evidence: str


Graph = dict[str, dict[str, Use]]  # graph[a][b] is one of the uses that lead from a to b


def read_layers(path: Path) -> Layers:
    layers: Layers = {}
    for number, line in enumerate(path.read_text().splitlines(), 1):
        line = line.partition("#")[0].strip()
        if not line:
            continue
        name, colon, lower = line.partition(":")
        if not colon or name in layers:
            sys.exit(f"{path}:{number}: expected a new layer, as 'NAME: LOWER...'")
        allowed = {name}
        for other in lower.split():
            if other not in layers:
                sys.exit(f"{path}:{number}: {other} is not a layer of an earlier line")
            allowed |= layers[other]
        layers[name] = allowed
    return layers


def is_within(module: str, folder: str) -> bool:
    return f"{module}/".startswith(f"{folder}/")


def layer_of(module: str, layers: Layers) -> str:
    """The layer's name, or "" if the module is in none."""
    return max((name for name in layers if is_within(module, name)), key=len, default="")


def module_of(path: Path, daemon: Path) -> str:
    return str(path.relative_to(daemon).with_suffix(""))


def includes(daemon: Path) -> Iterator[Use]:
    """Headers that are generated, or that belong to the system, are left out."""
    for path in sorted(daemon.rglob("*.[ch]")):
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.MULTILINE):
            for header in ((path.parent / name).resolve(), daemon / name):
                if header.is_file() and header.is_relative_to(daemon):
                    yield Use(module_of(path, daemon), module_of(header, daemon),
                              f"{path.relative_to(daemon)} includes {name}")
                    break


def calls(daemon: Path, build: Path, folders: list[str]) -> Iterator[Use]:
    """Every reference to another file's function or variable, read from the objects of the build."""
    definers: dict[str, list[str]] = defaultdict(list)
    references: list[tuple[str, str]] = []
    for command in json.loads((build / "compile_commands.json").read_text()):
        source = Path(command["directory"], command["file"]).resolve()
        compiled = Path(command["directory"], command["output"])
        if not source.is_relative_to(daemon):
            continue
        module = module_of(source, daemon)
        if not compiled.exists():
            if is_selected(module, folders):
                sys.exit(f"{module}.c has not been compiled in {build}: build first")
            continue
        for line in subprocess.check_output(["nm", "-gP", compiled], text=True).splitlines():
            symbol, kind = line.split()[:2]
            if kind == "U":
                references.append((module, symbol))
            else:
                definers[symbol].append(module)
    for module, symbol in sorted(references):
        for definer in definers[symbol]:
            yield Use(module, definer, f"{module}.c uses {symbol} of {definer}.c")


def is_selected(module: str, folders: list[str]) -> bool:
    return not folders or any(is_within(module, folder) for folder in folders)


def siblings(use: Use) -> tuple[str, str]:
    """The two members of one folder that hold the use's modules. A subfolder's name ends in a slash."""
    user, used = (re.findall(r"[^/]+/?", module) for module in (use.user, use.used))
    depth = len(os.path.commonprefix([user, used])) + 1
    return "".join(user[:depth]), "".join(used[:depth])


def shortest_circle(graph: Graph, start: str) -> list[str]:
    """The nodes from `start` round to `start` again, or none."""
    paths, seen = [[start]], set()
    for path in paths:  # grows as it is walked: a breadth-first search
        for node in graph.get(path[-1], {}):
            if node == start:
                return path + [node]
            if node not in seen:
                seen.add(node)
                paths.append(path + [node])
    return []


def faults(uses: list[Use], layers: Layers, folders: list[str]) -> Iterator[str]:
    graph: Graph = defaultdict(dict)
    for use in uses:
        upper, lower = layer_of(use.user, layers), layer_of(use.used, layers)
        if upper == lower and use.user != use.used:
            user, used = siblings(use)
            graph[user].setdefault(used, use)
        elif upper and lower and lower not in layers[upper] and is_selected(use.user, folders):
            yield f"against the layers: {use.evidence}, but {upper} may not use {lower}"

    reported: set[frozenset[str]] = set()
    for start in sorted(graph):
        circle = shortest_circle(graph, start)
        steps = [graph[user][used] for user, used in zip(circle, circle[1:])]
        if frozenset(circle) not in reported and any(is_selected(step.user, folders) for step in steps):
            reported.add(frozenset(circle))
            yield "\n    ".join(["circle: " + " -> ".join(circle)] + [step.evidence for step in steps])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", metavar="FOLDER", help="report only these folders of daemon/")
    parser.add_argument("--root", type=Path, default=Path(__file__).parents[2], help="the checkout")
    parser.add_argument("--build", default="build", help="the build folder, from the root (default: build)")
    parser.add_argument("--includes-only", action="store_true", help="leave out the calls; needs no build")
    options = parser.parse_args()
    daemon = options.root.resolve() / "daemon"
    folders = [folder.removeprefix("daemon/").rstrip("/") for folder in options.folders]
    for folder in folders:
        if not (daemon / folder).is_dir():
            parser.error(f"there is no folder daemon/{folder}")

    layers = read_layers(daemon / "layers.txt")
    uses = list(includes(daemon))
    if not options.includes_only:
        uses += calls(daemon, options.root / options.build, folders)
    modules = {module_of(path, daemon) for path in daemon.rglob("*.[ch]")}
    found = [f"in no layer of daemon/layers.txt: {module}" for module in sorted(modules)
             if not layer_of(module, layers) and is_selected(module, folders)]
    found += faults(uses, layers, folders)
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

"""Reads the solving cases of libminizinc's `tests/spec`, and compares results with them."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

_HEADER = re.compile(r"/\*\*\*\n(.*?)\n\*\*\*/", re.DOTALL)


class Tagged(NamedTuple):
    tag: str
    value: Any


class Case(NamedTuple):
    name: str
    files: list[Path]
    options: dict[str, Any]
    results: list[
        dict[str, Any]
    ]  # Any one of these is right: each may have a status and solutions.
    may_fail: bool  # An error from MiniZinc is right too.


class _Loader(yaml.SafeLoader):
    """Keeps each tag as data, and so builds no object that a file names."""


def _construct(loader: _Loader, tag: str, node: yaml.Node) -> Tagged:
    tag = re.split(r"[!.]", tag.rstrip(":"))[-1]
    if isinstance(node, yaml.MappingNode):
        return Tagged(tag, loader.construct_mapping(node, deep=True))
    if isinstance(node, yaml.SequenceNode):
        return Tagged(tag, loader.construct_sequence(node, deep=True))
    return Tagged(tag, node.value)


_Loader.add_multi_constructor("", _construct)


def solving_cases(spec: Path) -> Iterator[Case]:
    """Leaves out the cases that test only compilation or MiniZinc's own error messages."""
    for path in sorted(spec.rglob("*.mzn")):
        header = _HEADER.match(path.read_text(encoding="utf-8"))
        for number, document in enumerate(yaml.load_all(header[1], _Loader) if header else ()):
            test = document.value or {}
            expected = test.get("expected", [])
            expected = expected if isinstance(expected, list) else [expected]
            results = [item.value for item in expected if item.tag == "Result"]
            results = [result if isinstance(result, dict) else {} for result in results]
            if test.get("type", "solve") == "solve" and results:
                files = [path, *(path.parent / name for name in test.get("extra_files", []))]
                name = f"{path.relative_to(spec).as_posix()}:{number}"
                may_fail = len(results) < len(expected)
                yield Case(name, files, test.get("options") or {}, results, may_fail)


def decode(item: dict[str, Any]) -> Any:
    """Turns the sets and enum values of MiniZinc's JSON into what the cases compare with."""
    if item.keys() == {"set"}:
        spans = (range(x[0], x[1] + 1) if isinstance(x, list) else [x] for x in item["set"])
        return frozenset(member for span in spans for member in span)
    if item.keys() == {"e"}:
        return item["e"]
    if item.keys() == {"c", "e"}:
        return item["c"], item["e"]
    return (item["e"], item["i"]) if item.keys() == {"e", "i"} else item


def matches(expected: Any, actual: Any) -> bool:
    if isinstance(expected, Tagged):
        return _matches_tagged(*expected, actual)
    if isinstance(expected, list):
        is_alike = isinstance(actual, list) and len(actual) == len(expected)
        return is_alike and all(map(matches, expected, actual))
    if isinstance(expected, dict):
        is_alike = isinstance(actual, dict) and actual.keys() == expected.keys()
        return is_alike and all(matches(expected[key], actual[key]) for key in expected)
    return bool(expected == actual)


def _matches_tagged(tag: str, value: Any, actual: Any) -> bool:
    match tag:
        case "Solution":
            return isinstance(actual, dict) and all(
                name in actual and matches(item, actual[name])
                for name, item in (value or {}).items()
            )
        case "SolutionSet" | "Unordered":
            return (
                isinstance(actual, list)
                and len(actual) == len(value)
                and all(any(matches(item, other) for other in actual) for item in value)
                and all(any(matches(item, other) for item in value) for other in actual)
            )
        case "Range":
            first, last = map(int, value.split(".."))
            return set(range(first, last + 1)) == actual
        case "Approx":
            return isinstance(actual, int | float) and math.isclose(
                float(value), actual, abs_tol=1e-6
            )
        case "Trim":
            return isinstance(actual, str) and value.strip() == actual.strip()
        case "ConstrEnum":
            is_pair = isinstance(actual, tuple)
            return is_pair and matches([value["constructor"], value["argument"]], list(actual))
        case "AnonEnum":
            return (value["enumName"], value["value"]) == actual
    return set(value) == actual

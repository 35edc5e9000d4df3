"""YAML as people mean it: `NO` and `01` are text, `1e-3` is a number, a repeated key an error."""

import re
from pathlib import Path
from typing import Any

import yaml

from entrepot.errors import StudyError

LARGEST_FILE = 5_000_000  # bytes
MOST_VALUES = 1_000_000  # with aliases expanded
DEEPEST = 40
LONG_FILE = 50_000  # characters

_PATTERNS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?((\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+"
    r"|\.inf|\.Inf|\.INF)",
    "merge": r"<<",
}
_RESOLVERS = {
    None: [(f"tag:yaml.org,2002:{tag}", re.compile(f"({p})$")) for tag, p in _PATTERNS.items()]
}
_Loader = type("_Loader", (yaml.SafeLoader,), {"yaml_implicit_resolvers": _RESOLVERS})
# libyaml is many times faster and words its errors less well, so it reads only long files.
_FastLoader = type(
    "_FastLoader",
    (getattr(yaml, "CSafeLoader", yaml.SafeLoader),),
    {"yaml_implicit_resolvers": _RESOLVERS},
)


def read_yaml(path: Path, data: bytes | None = None) -> Any:
    """The contents of a study file, from its bytes if they are given. Every key is text."""
    if (path.stat().st_size if data is None else len(data)) > LARGEST_FILE:
        raise StudyError(f"{path} is over {LARGEST_FILE:,} bytes. Move long lists into tables.")
    data = path.read_bytes() if data is None else data
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        if len(text) > LONG_FILE:
            _check_written(text, path)
        loader = (_FastLoader if len(text) > LONG_FILE else _Loader)(text)
        root = loader.get_single_node()
        if root is None:
            return None
        if _count(root, {}, path, 0) > MOST_VALUES:
            raise StudyError(f"{path}: its aliases expand to over {MOST_VALUES:,} values.")
        return loader.construct_document(root)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise StudyError(
            f"{path}, line {line}: this is not UTF-8. Save the file as UTF-8."
        ) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise StudyError(f"{path}, line {line}: not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise StudyError(f"{path} is not valid YAML: {error}") from None


def _check_written(text: str, path: Path) -> None:
    """Refuse too many values, or too deep, before any of them is built."""
    values = depth = 0
    for event in yaml.parse(text, _FastLoader):
        if isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        elif isinstance(event, yaml.NodeEvent):
            values += 1
            depth += isinstance(event, yaml.CollectionStartEvent)
        if values > MOST_VALUES:
            raise StudyError(
                f"{path} holds over {MOST_VALUES:,} values. Move long lists into tables."
            )
        if depth > DEEPEST + 1:
            raise StudyError(f"{path}: values are nested more than {DEEPEST} deep.")


def _count(node: yaml.Node, seen: dict[int, int], path: Path, depth: int) -> int:
    """The values under `node`. On the way, keys become text and repeated ones are refused."""
    if depth > DEEPEST:
        raise StudyError(f"{path}: values are nested more than {DEEPEST} deep, or hold themselves.")
    if id(node) not in seen:
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            _check_keys([key for key, _ in node.value], path)
            children = [value for _, value in node.value]
        seen[id(node)] = 1 + sum(_count(child, seen, path, depth + 1) for child in children)
    return seen[id(node)]


def _check_keys(keys: list[yaml.Node], path: Path) -> None:
    lines: dict[str, int] = {}
    for key in keys:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise StudyError(f"{path}, line {line}: a key must be plain text.")
        if key.value in lines:
            raise StudyError(
                f"{path}, line {line}: the key '{key.value}' is already on line {lines[key.value]}."
            )
        lines[key.value] = line
        if not key.tag.endswith(":merge"):
            key.tag = "tag:yaml.org,2002:str"

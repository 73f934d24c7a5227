"""Gurobi's .sol, .attr and JSON solutions, and any other list of names and values."""

import json
import re
from itertools import islice
from typing import Any

from prviewer.formats.common.words import NUMBER
from prviewer.formats.points.linear.answer import Answer, Listing, lines_of, no_point, unexpected
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution

JSON = re.compile(r'\s*\{(?s:.*?)"SolutionInfo"\s*:')
ATTRIBUTES = re.compile(r"^[ \t]*GRB_ATTR_FILE_VERSION\b", re.MULTILINE)

_RANGE_COLUMN = "MPS_Rg"  # Gurobi turns each range of an MPS file into a column
_OWN = re.compile(r"^[ \t]*(#[ \t]*(Objective value|Solution for model)|GRB_ATTR_FILE_VERSION)", re.MULTILINE)
_STATUSES = {"2": "optimal", "3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded", "9": "time limit"}


def is_list(head: str) -> bool:
    """Whether it begins with names and values. Only under Gurobi's heading may those names be numbers."""
    first = list(islice((words for _, words in lines_of(head) if not words[0].startswith("#")), 3))
    are_pairs = bool(first) and all(len(words) == 2 for words in first)
    is_named = are_pairs and not NUMBER.fullmatch(first[0][0]) and all(NUMBER.fullmatch(words[1]) for words in first)
    return is_named or (are_pairs and _OWN.search(head) is not None)


def read_list(text: str, answer: Answer) -> Solution:
    """MIPLIB's lists, which begin with =obj=, leave out zeros."""
    sections, omits_zeros = {"SOLUTION": answer.values, "PI": answer.duals}, False
    has_sections = ATTRIBUTES.search(text) is not None
    listing = None if has_sections else answer.values
    for line in lines_of(text):
        number, words = line
        if has_sections and words[0] == "SECTION":
            listing = sections.get(words[-1])
        elif words[0] == "=obj=" or words[:3] == ["#", "Objective", "value"]:
            answer.objective, omits_zeros = words[-1], omits_zeros or words[0] == "=obj="
        elif listing and not (words[0].startswith("#") and (len(words) != 2 or words[0] not in listing.names)):
            if len(words) < 2 or (words[2:] and " ".join(words[:-1]) not in listing.names):
                raise unexpected(line, "a name and a number")
            name = " ".join(words[:-1])
            _add(listing, answer.by_order(name, in_turn=True) if listing is answer.values else name, words[-1], number)
    origin = Origin("Gurobi" if _OWN.search(text) else "a list of values")
    return answer.solution(origin, omits_zeros=omits_zeros)


def read_json(text: str, answer: Answer) -> Solution:
    """Zeros and duals are there only with JSONSolDetail=1. A model with tags has those in place of names."""
    try:
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
        origin = Origin("Gurobi", _STATUSES.get(content["SolutionInfo"].get("Status"), ""))
        columns, rows = (
            [(_name(each, name, tag), each[key]) for each in content.get(table, ()) if key in each]
            for table, name, tag, key in (("Vars", "VarName", "VTag", "X"), ("Constrs", "ConstrName", "CTag", "Pi"))
        )
        is_tagged = any("VTag" in each for each in content.get("Vars", ()))
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged or cut short ({error.msg})", line=error.lineno) from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("it is not laid out as Gurobi's JSON solutions are") from None
    if not columns and "ObjVal" not in content["SolutionInfo"]:
        raise no_point(origin)
    for listing, pairs in ((answer.values, columns), (answer.duals, rows)):
        for index, (name, word) in enumerate(pairs):
            _add(listing, name, str(word), None, index)
    answer.objective = str(content["SolutionInfo"].get("ObjVal", ""))
    return answer.solution(origin, omits_zeros=not is_tagged)


def _name(entry: dict[str, Any], name: str, tag: str) -> str:
    return str(entry[name] if name in entry else entry[tag][0])


def _add(listing: Listing, name: str | int, word: str, line: int | None, index: int | None = None) -> None:
    is_unknown = isinstance(name, str) and name not in listing.names
    if not (is_unknown and (str(name).startswith(_RANGE_COLUMN) or listing.names.is_added(str(name)))):
        listing.add(name, word, line, index)

"""Finding a column or row by the name that a solver gave it."""

import re
from collections import Counter
from collections.abc import Sequence

_MADE_UP = re.compile(r"(?:[CRcr]|cons|HiGHS_[CR])([0-9]{1,9})(?:\([0-9]+\))?")


class Names:
    """Programs drop blanks or put `_` for them, and count from 0 in the names that they make up."""

    def __init__(self, noun: str, names: Sequence[str], kept: Sequence[int], may_be_renamed: bool) -> None:
        """`kept` has the places of those that every program keeps. One blank makes Gurobi rename everything."""
        self.noun, self.names, self.kept, self._may_be_renamed = noun, names, kept, may_be_renamed
        respelt = [(name.replace(" ", gap), k) for k, name in enumerate(names) if " " in name for gap in ("", "_")]
        counts = Counter(name for name, _ in respelt)
        self._indices = {name: k for name, k in respelt if counts[name] == 1} | {
            name: k for k, name in enumerate(names)
        }

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return name in self._indices

    def find(self, name: str) -> int | None:
        if name in self or not (made_up := _MADE_UP.fullmatch(name)):
            return self._indices.get(name)
        if self.is_unnamed(number := int(made_up[1])):
            return number
        return self.kept[number] if self._may_be_renamed and number < len(self.kept) else None

    def is_unnamed(self, place: int) -> bool:
        """Whether its name is only the one that we, or HiGHS's writer, made up."""
        return 0 <= place < len(self) and self.names[place] in (f"c{place + 1}", f"c{place}", f"r{place}")

    def is_added(self, name: str) -> bool:
        """Whether it is a renamed one beyond ours, as Gurobi's column for a range is."""
        return self._may_be_renamed and self.find(name) is None and re.fullmatch(r"C[0-9]+\([0-9]+\)", name) is not None

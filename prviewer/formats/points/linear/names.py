"""Finding a column or row by the name that a solver gave it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

_MADE_UP = re.compile(r"(?:[CRcr]|cons|HiGHS_[CR])([0-9]{1,9})(?:\([0-9]+\))?")
_NUMBERED = re.compile(r"(?:[CRcr]|(?!Rg).*#)([0-9]{1,9})(?:\([0-9]+\)|lo)?")


class Names:
    """Programs drop blanks or put `_` for them, and count from 0 in the names that they make up."""

    def __init__(
        self, noun: str, names: Sequence[str], kept: Sequence[int], halves: Mapping[int, int], may_be_renamed: bool
    ) -> None:
        """`kept` has the places of those that every program keeps. One blank makes Gurobi rename everything."""
        self.noun, self.names, self.kept, self.halves = noun, names, kept, halves
        self._may_be_renamed = may_be_renamed
        respelt = [(name.replace(" ", gap), k) for k, name in enumerate(names) if " " in name for gap in ("", "_")]
        counts = Counter(name for name, _ in respelt)
        self._indices = {name: k for name, k in respelt if counts[name] == 1}
        self._indices |= {names[k].removesuffix("lo"): k for k in halves} | {name: k for k, name in enumerate(names)}
        self.numbered = {int(found[1]): k for k in kept if (found := _NUMBERED.fullmatch(names[k]))}
        """By its index in the solver, each that the problem's writer renamed to `c0`, `C0(2)` or `x#0`."""

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return self._spelt(name) is not None

    def _spelt(self, name: str) -> int | None:
        """Also as Gurobi writes it in an LP file, or CPLEX in an MPS file."""
        if name not in self._indices:
            name = re.sub(r"[ :]", "_", name)
        return self._indices.get(name if name in self._indices else re.sub(r"[^\0-\xff]", "\x1a", name))

    def find(self, name: str) -> int | None:
        if name in self or not (made_up := _MADE_UP.fullmatch(name)):
            return self._spelt(name)
        if self.is_unnamed(number := int(made_up[1])):
            return number
        return self.kept[number] if self._may_be_renamed and number < len(self.kept) else None

    def is_unnamed(self, place: int) -> bool:
        """Whether its name is only the one that we, or HiGHS's writer, made up."""
        return 0 <= place < len(self) and self.names[place] in (f"c{place + 1}", f"c{place}", f"r{place}")

    def is_added(self, name: str) -> bool:
        """Whether it is a renamed one beyond ours, as Gurobi's column for a range is."""
        return self._may_be_renamed and self.find(name) is None and re.fullmatch(r"C[0-9]+\([0-9]+\)", name) is not None

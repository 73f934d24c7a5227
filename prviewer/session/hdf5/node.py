"""Read the members of an HDF5 group, each checked for its type and shape."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeVar

import h5py
import numpy as np
from flint import fmpq
from numpy.typing import DTypeLike, NDArray

from prviewer.model.errors import InputError
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational, as_fraction
from prviewer.session import ABSENT, ENCODING
from prviewer.session.hdf5.fraction_bytes import FractionBytes

T = TypeVar("T")

_MOST_DIGITS = 100_000  # of a precision or an exponent: beyond any run, and few enough to make a Fraction of


def pick(items: Sequence[T], indices: Sequence[int], optional: bool = False) -> list[Any]:
    """The items at these indices, with None for `ABSENT` where that is allowed."""
    if indices and not (ABSENT if optional else 0) <= min(indices) <= max(indices) < len(items):
        raise InputError("the session is damaged: an index is out of range")
    return [None if index == ABSENT else items[index] for index in indices]


class Node:
    """A group, whose members are read only with the type and shape expected. None in a shape is any extent."""

    def __init__(self, group: h5py.Group) -> None:
        self._group = group

    def require(self, holds: bool | np.bool_, complaint: str) -> None:
        if not holds:
            raise InputError(f"the session is damaged: {self._group.name} {complaint}")

    def __getitem__(self, name: str) -> Node:
        return Node(self._member(name, h5py.Group))

    def get(self, name: str) -> Node | None:
        return self[name] if name in self._group else None

    def numbered(self, name: str) -> list[Node]:
        """The groups 0, 1, ... of the group with this name."""
        parent = self[name]
        return [parent[str(number)] for number in range(len(parent._group))]

    def __contains__(self, name: str) -> bool:
        return name in self._group

    def has_attribute(self, name: str) -> bool:
        return name in self._group.attrs

    def text(self, name: str) -> str:
        if not self.has_attribute(name) and name in self:
            return self.texts(name, 1)[0]
        value = self._attribute(name, (bytes, str))
        return value if isinstance(value, str) else value.decode(*ENCODING)

    def text_or_nothing(self, name: str) -> str:
        """For what earlier versions did not save."""
        return self.text(name) if self.has_attribute(name) or name in self else ""

    def integer(self, name: str) -> int:
        return int(self._attribute(name, (np.integer, np.bool_)))

    def number(self, name: str) -> float:
        return float(self._attribute(name, (np.floating, np.integer)))

    def decimal(self, name: str) -> Decimal | None:
        text = self.text(name)
        return self._decimals([text])[0] if text else None

    def fraction(self, name: str) -> Fraction | None:
        text = self.text(name)
        self.require(re.fullmatch(r"(-?[0-9]+(/[1-9][0-9]*)?)?", text) is not None, f"has no fraction as its {name}")
        return as_fraction(fmpq(text)) if text else None  # Python itself refuses the text of a long integer

    def array(self, name: str, dtype: DTypeLike, *shape: int | None) -> NDArray[Any]:
        dataset = self._member(name, h5py.Dataset)
        self.require(dataset.dtype.kind == np.dtype(dtype).kind, f"holds {name!r} in the wrong type")
        fits = dataset.ndim == len(shape) and all(
            expected in (None, extent) for expected, extent in zip(shape, dataset.shape, strict=True)
        )
        self.require(fits, f"holds {name!r} in the wrong shape, {dataset.shape}")
        return np.asarray(dataset[...], dtype)

    def floats(self, name: str, *shape: int | None) -> Floats:
        return self.array(name, np.float64, *shape)

    def ints(self, name: str, count: int | None) -> Ints:
        return self.array(name, np.intp, count)

    def indices(self, name: str, limit: int, count: int | None) -> Ints:
        indices = self.ints(name, count)
        self.require(((indices >= 0) & (indices < limit)).all(), f"has an index out of range in {name!r}")
        return indices

    def digits(self, count: int, default: int) -> list[int]:
        """The column of precisions, which version 1 lacks."""
        digits = self.ints("digits", count) if "digits" in self else np.full(count, default)
        self.require(((digits > 0) & (digits < _MOST_DIGITS)).all(), "has an impossible number of digits")
        return digits.tolist()

    def texts(self, name: str, count: int | None) -> list[str]:
        return [text.decode(*ENCODING) for text in self.array(name, np.bytes_, count).tolist()]

    def decimals(self, name: str, count: int | None) -> list[Decimal]:
        return self._decimals(self.texts(name, count))

    def optional_decimals(self, name: str, count: int | None) -> list[Decimal | None]:
        texts = self.texts(name, count)
        values = iter(self._decimals(filter(None, texts)))
        return [next(values) if text else None for text in texts]

    def rationals(self, name: str, *shape: int | None) -> Rational:
        node = self[name]
        which, ends = node.array("which", np.intp, *shape), node.array("ends", np.intp, None, 2)
        return FractionBytes(which, ends, node.array("octets", np.uint8, None)).values()

    def long_vector(self, name: str, length: int | None) -> Numbers:
        node = self[name]
        return node.rationals("exact", length) if "exact" in node else node._finite(node._double_doubles(length))

    def long_rows(self, name: str, length: int) -> list[Numbers]:
        node = self[name]
        stack, exact = node._double_doubles(None, length), {}
        if "exact" in node:
            rows = node.indices("exact_rows", len(stack), None).tolist()
            exact = dict(zip(rows, map(Rational, node.rationals("exact", len(rows), length).exact), strict=True))
        return [exact[row] if row in exact else node._finite(stack[row]) for row in range(len(stack))]

    def _double_doubles(self, *shape: int | None) -> Numbers:
        hi = self.floats("hi", *shape)
        return DD(hi, self.floats("lo", *hi.shape))

    def _finite(self, values: Numbers) -> Numbers:
        finite = np.isfinite(values.hi).all() and np.isfinite(values.lo).all()
        self.require(finite, "holds a value that is no finite number")
        return values

    def _member(self, name: str, kind: type) -> Any:
        self.require(name in self._group, f"lacks {name!r}")
        member = self._group[name]
        self.require(isinstance(member, kind), f"holds {name!r} in the wrong form")
        return member

    def _attribute(self, name: str, kinds: tuple[type, ...]) -> Any:
        self.require(self.has_attribute(name), f"lacks the attribute {name!r}")
        value = self._group.attrs[name]
        self.require(isinstance(value, kinds), f"has an attribute {name!r} of the wrong type")
        return value

    def _decimals(self, texts: Iterable[str]) -> list[Decimal]:
        try:
            values = list(map(Decimal, texts))
        except InvalidOperation:
            values = [Decimal("NaN")]
        modest = max(map(abs, map(Decimal.adjusted, values)), default=0) < _MOST_DIGITS
        self.require(modest and all(map(Decimal.is_finite, values)), "holds text that is no number")
        return values

"""The lists of cones in Mosek's `prob`, which its versions have spelled in four ways."""

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.common.matlab.matrix import Matrix
from prviewer.formats.common.messages import SYMMETRIC_CONES_ONLY
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.errors import InputError
from prviewer.numerics.numbers import Ints

_Codes = dict[str, ConeKind | None]
"""Mosek's constants in the order of their values. Those that are None are not read."""

_TYPES: _Codes = {
    "MSK_CT_QUAD": ConeKind.LORENTZ,
    "MSK_CT_RQUAD": ConeKind.ROTATED_LORENTZ,
    **{f"MSK_CT_{name}": None for name in ("PEXP", "DEXP", "PPOW", "DPOW")},
    "MSK_CT_ZERO": ConeKind.ZERO,
}
_DOMAINS: _Codes = {
    "MSK_DOMAIN_R": ConeKind.FREE,
    "MSK_DOMAIN_RZERO": ConeKind.ZERO,
    "MSK_DOMAIN_RPLUS": ConeKind.NONNEGATIVE,
    "MSK_DOMAIN_RMINUS": ConeKind.NONPOSITIVE,
    "MSK_DOMAIN_QUADRATIC_CONE": ConeKind.LORENTZ,
    "MSK_DOMAIN_RQUADRATIC_CONE": ConeKind.ROTATED_LORENTZ,
    **{f"MSK_DOMAIN_{side}_{name}_CONE": None for name in ("EXP", "POWER", "GEO_MEAN") for side in ("PRIMAL", "DUAL")},
    "MSK_DOMAIN_SVEC_PSD_CONE": ConeKind.PSD_SVEC,
}


def zero_based(fields: Fields, name: str, most: int | Ints, count: int | None = None) -> Ints:
    """A list of MATLAB's indices from 1 to `most`, as indices from 0."""
    given, label = fields.real(name).flat(), fields.label(name)
    if count is not None and len(given) != count:
        raise InputError(f"{label} has {len(given):,} entries, but the lists beside it have {count:,}")
    if (bad := (given % 1 != 0) | (given < 1) | (given > most)).any():
        k = int(bad.argmax())
        last = np.broadcast_to(most, len(given))[k]
        raise InputError(f"{label}({k + 1}) is {given[k]:g}, but must be a whole number from 1 to {last}")
    return given.astype(np.intp) - 1


def member_cones(prob: Fields, n: int) -> list[tuple[ConeKind, Ints]]:
    """Each cone on the variables themselves, with its members: from a struct of lists, or a cell array of structs."""
    if not prob.filled("cones") or isinstance(prob.peek("cones"), Matrix):
        return []
    label = prob.label("cones")
    if isinstance(prob.peek("cones"), np.ndarray):
        cells = Fields({f"{{{k}}}": cell for k, cell in enumerate(prob.take("cones").ravel(), 1)}, label)
        structs = [cells.struct(f"{{{k + 1}}}") for k in range(prob.peek("cones").size)]
        listed = [(code, zero_based(cone, "sub", n)) for cone in structs for code in _type_codes(cone, 1)]
        if unknown := [owner.label(name) for owner, name in cells.untaken() if name != "conepar"]:
            raise InputError(f"{unknown[0]} is not known; a cone has a type and a sub")
    else:
        cones = prob.struct("cones")
        cones.pass_over("conepar")  # of power cones
        members = zero_based(cones, "sub", n)
        starts = zero_based(cones, "subptr", len(members)) if "subptr" in cones else np.zeros(1, dtype=np.intp)
        if starts[:1].tolist() != [0] or (np.diff(starts) <= 0).any():
            raise InputError(f"{label}.subptr must rise from 1")
        listed = list(zip(_type_codes(cones, len(starts)), np.split(members, starts[1:]), strict=True))
    return [(_cone(_TYPES, code, len(members), label).kind, members) for code, members in listed]


def _type_codes(cones: Fields, count: int) -> list[str | float]:
    codes = [cones.take("type")] if isinstance(cones.peek("type"), str) else cones.real("type").flat().tolist()
    if len(codes) != count:
        raise InputError(f"{cones.label('type')} has {len(codes):,} entries, but there are {count:,} cones")
    return codes


def affine_cones(prob: Fields) -> list[Cone]:
    """The cones of f x + g, as pairs of a code and a length: in `accs`, or up to version 9 in `cones`."""
    in_cones = not prob.filled("accs") and isinstance(prob.peek("cones"), Matrix)
    if not in_cones and isinstance(prob.peek("cones"), Matrix) and prob.filled("cones"):
        raise InputError(f"both {prob.label('accs')} and {prob.label('cones')} list the cones of f x + g; keep one")
    name, codes = ("cones", _TYPES) if in_cones else ("accs", _DOMAINS)
    numbers = prob.real(name).flat().tolist() if prob.filled(name) else []
    pairs = zip(numbers[::2], [*numbers[1::2], 0], strict=False)
    return [_cone(codes, code, length, prob.label(name)) for code, length in pairs]


def _cone(codes: _Codes, code: str | float, length: float, label: str) -> Cone:
    name = next((name for value, name in enumerate(codes) if code in (value, name)), None)
    if name is None:
        raise InputError(f"{label} holds {code!r}, which is none of Mosek's cones")
    if (kind := codes[name]) is None:
        raise InputError(f"{label} holds {name}; {SYMMETRIC_CONES_ONLY}")
    cone = Cone(kind, limits.require_count(int(length), f"scalars in a cone of {label}"))
    if length % 1 or not length or not cone.is_possible:
        raise InputError(f"{label} holds a {name} of length {length:g}, which is not possible")
    return cone

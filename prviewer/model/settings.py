"""Every setting of a run, declared once. The command line and the window's form derive from this."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from prviewer.model.errors import InputError


@dataclass(frozen=True)
class Declaration:
    """What a front end needs to offer one setting."""

    label: str
    flag: str
    help: str
    kind: type
    """float, int, bool or str."""
    choices: tuple[str, ...] = ()
    least: float = 0
    most: float = math.inf
    optional: bool = False
    """Whether None is allowed."""
    unset: str = "no limit"
    """What None means."""
    advanced: bool = False

    def checked(self, value: Any) -> Any:
        if value is None and self.optional:
            return None
        if self.choices:
            valid, expected = isinstance(value, str) and value in self.choices, f"one of {', '.join(self.choices)}"
        elif self.kind is bool:
            valid, expected = isinstance(value, bool), "true or false"
        else:
            numeric = isinstance(value, Integral if self.kind is int else Real) and not isinstance(value, bool)
            valid = numeric and self.least <= value <= self.most
            span = f"of at least {self.least:g}" if self.most == math.inf else f"from {self.least:g} to {self.most:g}"
            expected = f"a {'whole ' if self.kind is int else ''}number {span}"
        if not valid:
            raise InputError(f"the {self.label.lower()} must be {expected}, not {value!r}")
        return self.kind(value)


class _PresetDefault(float):
    """A default that the preset may replace."""


def _setting(default: Any, label: str, flag: str, help: str, kind: type, **limits: Any) -> Any:
    return field(default=default, metadata={"declaration": Declaration(label, flag, help, kind, **limits)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to refine. A bad value raises `InputError`."""

    tolerance: float = _setting(
        _PresetDefault(1e-16),
        "Tolerance",
        "--tol",
        "the worst DIMACS error to reach (1e-16); with the paper's preset, the width UB - LB (1e-12)",
        float,
        least=1e-300,
        most=1.0,
    )
    model: str = _setting(
        "auto",
        "Probe model",
        "--model",
        "whether probes seek X (primal), Z (dual) or each in turn (auto)",
        str,
        choices=("auto", "primal", "dual"),
        advanced=True,
    )
    preset: str = _setting(
        "default",
        "Preset",
        "--preset",
        "our rules, or those of Kanoh and Yoshise's Algorithms 4, 5 and 6",
        str,
        choices=("default", "paper"),
    )
    data: str = _setting(
        "exact",
        "Data",
        "--data",
        "answer for the data as written (exact), or for the problem that they were evidently rounded from",
        str,
        choices=("exact", "rounded"),
    )
    time_limit_seconds: float | None = _setting(
        None, "Time limit", "--time-limit", "stop after this many seconds", float, optional=True
    )
    max_probes: int | None = _setting(
        None, "Probe limit", "--max-probes", "stop after this many probes", int, optional=True, advanced=True
    )
    max_rescalings: int | None = _setting(
        None,
        "Rescaling limit",
        "--max-rescalings",
        "stop after this many rescalings",
        int,
        optional=True,
        advanced=True,
    )
    forecast: bool = _setting(
        True,
        "Forecast",
        "--forecast",
        "aim and warm-start each probe from a forecast of the optimum; without it, probes bisect",
        bool,
        advanced=True,
    )
    threads: int | None = _setting(
        None,
        "Threads",
        "--threads",
        "threads for linear algebra (the idle cores if a block is large, and otherwise one; in a batch, one)",
        int,
        least=1,
        most=1024,
        optional=True,
        unset="automatic",
        advanced=True,
    )

    def __post_init__(self) -> None:
        if isinstance(self.tolerance, _PresetDefault) and self.preset == "paper":
            object.__setattr__(self, "tolerance", 1e-12)
        for name, declaration in DECLARATIONS.items():
            object.__setattr__(self, name, declaration.checked(getattr(self, name)))


DECLARATIONS: dict[str, Declaration] = {setting.name: setting.metadata["declaration"] for setting in fields(Settings)}

"""What can be said of a point whose X is a factor, with no dense matrix."""

from collections.abc import Iterator

import numpy as np

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.wording.words import hedged, rough
from prviewer.model.factored import Factored

_MOST_TOLD = 3  # blocks
_ZERO = 1e-12  # an eigenvalue's share of the largest


def factor_findings(x: Factored, accurate: bool) -> Iterator[Finding]:
    matrices = sorted((k for k, block in enumerate(x.blocks) if block.is_matrix), key=lambda k: -x.blocks[k].size)
    for index in matrices[:_MOST_TOLD]:
        values = np.linalg.svd(x.factor_of(index).hi, compute_uv=False) ** 2
        values = values[values > _ZERO * values[0]]
        place = f"in block {index + 1}, " * (len(x.blocks) > 1)
        text = f"{place}X has rank {len(values)} of {x.blocks[index].size:,}"
        if len(values) > 1:
            text += f", with eigenvalues from {rough(values[0])} down to {rough(values[-1])}"
        yield Finding(hedged(f"{text}.", accurate), ViewKey.SPECTRA, block=index)

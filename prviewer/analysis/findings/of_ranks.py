"""What the spectra suggest: ranks, strict complementarity and degeneracy. All is hedged, but at an exact optimum."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_CEILING

import numpy as np

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.measures.inequalities import inequalities
from prviewer.analysis.measures.pairing import IN_NEITHER, IN_X, IN_Z, Pairing, pair_at
from prviewer.analysis.measures.statistics import dimension
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.terms import block_text, matrix_name, program_of
from prviewer.analysis.wording.words import counted, hedged, listed, rough
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.constraint_table import cone_of_block
from prviewer.model.problem import Problem, Side

_MOST_NAMED = 8  # matrices, whose findings are short
_MOST_TOLD_SINGLY = 3  # blocks; more would crowd out the other findings


def rank_findings(selection: Selection, converging: bool) -> Iterator[Finding]:
    """A rough point gets only its ranks. So does one that may have no optimum to approach."""
    problem, pairing = selection.result.problem, pair_at(selection)
    if pairing.support is None:
        return
    if problem.is_linear or program_of(problem):
        yield Finding(inequalities(problem, pairing).sentence(selection.is_accurate), ViewKey.SPECTRA)
        if not problem.is_linear:
            return
    else:
        yield from _ranks(problem, pairing, selection.is_accurate)
        if not converging or None in (selection.lower_bound, selection.upper_bound):
            return
        if selection.is_accurate:
            yield _complementarity(problem, pairing)
    if selection.is_accurate and pairing.clear.all():
        yield from _degeneracy(problem, pairing)


def rank_text(problem: Problem, pairing: Pairing, index: int) -> str:
    """What X and Z are like in one block, as a clause."""
    block, order = problem.blocks[index], (pairing.orders + pairing.omitted)[index]
    rank_x, rank_z = pairing.count(IN_X)[index], pairing.count(IN_Z)[index]
    if order > 1 and block.kind is BlockKind.DIAGONAL:
        return f"X is positive in {rank_x:,} of {order:,} entries and Z in {rank_z:,}"
    if order > 1 and block.is_matrix:
        return f"X has rank {rank_x} of {order} and Z has rank {rank_z}"
    places = ("zero", "positive") if order == 1 else ("zero", "on the boundary of the cone", "inside the cone")
    return (
        f"X and Z are both {places[rank_x]}" if rank_x == rank_z else f"X is {places[rank_x]} and Z is {places[rank_z]}"
    )


def gap_text(pairing: Pairing, index: int) -> str:
    if (gap := pairing.gap(index)) is None:
        return ""
    noise = pairing.resolution * float(np.abs(pairing.x[pairing.span(index)]).max())
    least = rough(gap[1]) if gap[1] > noise else f"below {rough(2 * noise, 1, ROUND_CEILING)}"
    return f"X's eigenvalues drop from {rough(gap[0])} to {least}"


def _ranks(problem: Problem, pairing: Pairing, accurate: bool) -> Iterator[Finding]:
    if named := _named_ranks(problem, pairing) if accurate else []:
        yield from named
        return
    cones = np.flatnonzero(pairing.orders).tolist()
    if len(cones) <= (_MOST_TOLD_SINGLY if accurate else 1):
        for index in cones:
            place = f"in {block_text(problem, index)}, " if len(problem.blocks) > 1 else ""
            gap = gap_text(pairing, index) if problem.blocks[index].is_matrix else ""
            clauses = "; ".join(filter(None, [rank_text(problem, pairing, index), gap]))
            yield Finding(hedged(f"{place}{clauses}.", accurate), ViewKey.SPECTRA, block=index)
        return
    matrices = [index for index in cones if problem.blocks[index].is_matrix and pairing.orders[index] > 1]
    others, (of_x, of_z) = np.setdiff1d(cones, matrices).astype(int), (pairing.count(each) for each in (IN_X, IN_Z))
    name, ranks = ("X", of_x) if problem.side is Side.X else ("Z", of_z)
    alike = defaultdict[str, list[str]](list)
    for index in matrices:
        rank = "full rank" if ranks[index] == pairing.orders[index] else f"rank {ranks[index]}"
        alike[rank].append(block_text(problem, index))
    told = [f"{rank} in {_blocks_text(names)}" for rank, names in alike.items()]
    if len(told) > _MOST_NAMED:
        told = [f"rank {ranks[matrices].sum():,} of {pairing.orders[matrices].sum():,} over {len(matrices):,} matrices"]
    parts = [f"{name} has {'; '.join(told)}"] * bool(told)
    if len(others):
        is_diagonal = all(problem.blocks[k].rank == problem.blocks[k].length for k in others)
        kinds = "entries of the diagonal" if is_diagonal else "eigenvalues of the other"
        share = f"{ranks[others].sum():,} of {pairing.orders[others].sum():,}"
        parts.append(f"{share} {kinds} blocks of {name} are positive")
    yield Finding(hedged(f"{'; '.join(parts)}.", accurate), ViewKey.SPECTRA)


def _blocks_text(names: list[str]) -> str:
    if len(names) > 1 and all(name.startswith("block ") for name in names):
        return f"blocks {listed([name.removeprefix('block ') for name in names], 6)}"
    return listed(names, 6)


def _named_ranks(problem: Problem, pairing: Pairing) -> list[Finding]:
    """Of the matrices that the user wrote, if they are few."""
    model, found = problem.model, []
    ranks = pairing.count(IN_X if problem.side is Side.X else IN_Z)
    for block, number in cone_of_block(problem).items() if problem.reformulation else ():
        if (cone := model.cones[number]).is_matrix and not cone.is_auxiliary:
            rank, order = (each // (1 + cone.is_complex) for each in (ranks[block], cone.size))
            found.append((block, number, f"has rank {rank} of {order}."))
    return [
        Finding(
            hedged(f"{matrix_name(model, number)} {text}", True),
            ViewKey.SPECTRA,
            block=block,
            name=model.cone_name(number),
        )
        for block, number, text in (found if len(found) <= _MOST_NAMED else ())
    ]


def _complementarity(problem: Problem, pairing: Pairing) -> Finding:
    lacking = pairing.count(IN_NEITHER)
    if not lacking.any():
        return Finding("Strict complementarity seems to hold: the ranks of X and Z add up.", ViewKey.SPECTRA)
    blocks, worst = np.flatnonzero(lacking), int(np.argmax(lacking))
    place = f" in block{'s' * (len(blocks) > 1)} {listed((blocks + 1).tolist())}" if len(lacking) > 1 else ""
    if problem.reformulation and place:
        place = f" in {listed([block_text(problem, each) for each in blocks.tolist()])}"
    return Finding(
        f"Strict complementarity is in doubt{place}: {counted(lacking.sum(), 'pair')} of eigenvalues "
        f"{'is' if lacking.sum() == 1 else 'are'} small in both X and Z. Unless a tighter tolerance parts them, "
        "X and y may be far less accurate than their value.",
        ViewKey.SPECTRA,
        warning=True,
        block=worst,
    )


def _degeneracy(problem: Problem, pairing: Pairing) -> Iterator[Finding]:
    """Alizadeh, Haeberly and Overton's counts. They can show degeneracy, but never its absence."""
    ranked = list(zip(problem.blocks, pairing.count(IN_X).tolist(), pairing.count(IN_Z).tolist(), strict=True))
    free = sum(block.size for block in problem.blocks if block.kind is BlockKind.FREE)
    face_of_x = free + sum(_face_dimension(block, rank) for block, rank, _ in ranked)
    tangent_to_x = sum(dimension(block) - _face_dimension(block, rank) for block, _, rank in ranked)
    constraints = counted(problem.m, "constraint")
    if face_of_x > problem.m:
        cause = f"an X of this range has {counted(face_of_x, 'degree')} of freedom against {constraints}"
        yield _not_unique(problem, pairing, Side.X, cause)
    if tangent_to_x < problem.m:
        cause = f"an X of this rank has only {counted(tangent_to_x, 'degree')} of freedom for {constraints}"
        yield _not_unique(problem, pairing, Side.Y, cause)


def _not_unique(problem: Problem, pairing: Pairing, side: Side, cause: str) -> Finding:
    if program_of(problem):
        which = "values of the columns" if side is problem.side else "duals"
        lead, verb = ("The", "are") if pairing.is_exact else ("If that is right, the", "may be")
        return Finding(f"{lead} problem is degenerate: other {which} {verb} optimal too.", ViewKey.SPECTRA)
    name = "X" if side is Side.X else "y"
    gloss = f" ({'your variables' if side is problem.side else 'the duals'})" if problem.has_names else ""
    text = f"If these ranks are right, the problem is degenerate and may have more than one optimal {name}{gloss}"
    return Finding(f"{text}: {cause}.", ViewKey.SPECTRA)


def _face_dimension(block: Block, rank: int) -> int:
    match block.kind:
        case BlockKind.LORENTZ | BlockKind.ROTATED_LORENTZ:
            return (0, 1, block.size)[rank]
        case _:
            return dimension(Block(block.kind, rank))

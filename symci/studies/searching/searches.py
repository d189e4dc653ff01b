"""A search: list the distinct spectra, evaluate each once, and prove the winners."""

import hashlib
import json
import os
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from symci.analysis.effort import DEFAULT_DIGITS
from symci.base.errors import InputError, option, whole_number
from symci.base.files import FilePath
from symci.base.precision import bits_for
from symci.base.rationals import Real, exact_text, rational
from symci.noise.interface import Noise
from symci.noise.stim_noise import StimNoise
from symci.readers import channels
from symci.readers.inputs import CodeLike
from symci.runtime.parallel import Pool, pool_for
from symci.runtime.progress import track
from symci.studies import surfaces
from symci.studies.inputs import all_inputs, noise_on_all
from symci.studies.searching import estimates, listed, scoring, spaces, winners
from symci.studies.searching import store as stores
from symci.studies.searching.criteria import Criterion
from symci.studies.searching.results import Search
from symci.studies.searching.spaces import Goal, Space
from symci.studies.searching.store import Store

DEFAULT_TOP = 10
# In place of a level: that at which a table of rates or Stim noise is as it was written.
_AS_IT_STANDS = "table"


def _title(identity: dict[str, Any]) -> str:
    """What is searched, in words."""
    if "system" in identity:
        which = "all" if identity["products"] else "connected"
        qubits = f"{identity['system']} system"
        if identity["env_max"] < identity["system"]:
            qubits += f" and up to {identity['env_max']} reference"
        return f"{which} codes on {qubits} qubits"
    parts = []
    if "families" in identity:
        text = f"{', '.join(identity['families'])} to {identity['max_qubits']} qubits"
        if "depth" in identity:
            text = text.replace("trees", f"trees of depth {identity['depth']}")
        if "max_levels" in identity:
            text += f", of up to {identity['max_levels']} levels"
        if "max_block" in identity:
            text += f", with inner lengths up to {identity['max_block']}"
        parts.append(text)
    if "codes" in identity or "blocks" in identity:
        parts.append("the codes given")
    return " and ".join(parts)


def _store_path(store: FilePath | None, identity: dict[str, Any]) -> str | None:
    """The store's file. In a folder, its name comes from the search, so that the search resumes."""
    if store is None:
        return None
    if not os.path.isdir(store):
        return os.fspath(store)
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    return os.path.normpath(os.path.join(store, f"symci-search-{digest[:10]}.sqlite"))


def _store_version(goal: Goal, has_others: bool) -> int:
    """4 for Stim noise, and 3 for erasure, rates by qubit, or inputs that are no codes."""
    if goal.noise and goal.noise.name == StimNoise.name:
        return 4
    return 3 if has_others or not goal.shape.is_plain else 1


def _list_all(space: Space, goal: Goal, store: Store, pool: Pool) -> None:
    """Add to the store the distinct spectra of all items that it has not listed yet."""
    step = max(1, int(scoring.TASK_SECONDS / space.item_seconds))
    starts = range(store.n_listed, len(space.items), step)
    batches = (space.items[start : start + step] for start in starts)
    results = pool.map(partial(spaces.list_spectra, space.members, goal), batches)
    for start, spectra in zip(starts, track(results, "listing", len(starts)), strict=True):
        store.add(map(space.with_familiar_name, spectra), min(start + step, len(space.items)))


def _level(family: Noise, at: Real | None) -> Fraction | None:
    """The level at which rates are ranked, if they are. One outside the family is refused."""
    if at is None:
        return None
    if isinstance(at, str) and at == _AS_IT_STANDS:
        if family.level is None:
            raise InputError(
                f"{option('--at table')} needs rates by qubit or Stim noise that is scaled as a "
                f"whole, as {option('--noise')} gives them."
            )
        return family.level
    family.at(at)
    return rational(at)


def search(
    *codes: CodeLike,
    system: int | None = None,
    env_max: int | None = None,
    products: bool = False,
    families: str | Sequence[str] = (),
    max_qubits: int | None = None,
    depth: int = 2,
    max_levels: int | None = None,
    max_block: int | None = None,
    channel: str | Noise | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    at: Real | None = None,
    resolution: int | None = None,
    top: int = DEFAULT_TOP,
    digits: int = DEFAULT_DIGITS,
    prune: bool | None = None,
    store: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Search:
    """Rank every code on `system` qubits, or else some `families` and the given `codes`.

    Args:
        *codes: Names, ranges such as "5-in-2..250", files, or whatever `symci.read_codes` takes.
            Symmetric states may be among them, and so may limits unless rates are ranked.
        system: Search every code on this many system qubits.
        env_max: With `system`, the most reference qubits.
        products: With `system`, admit products of smaller codes.
        families: Any of "cats", "trees" and "nested" repetition codes.
        max_qubits: The largest size in a family.
        depth: The most levels below a tree's root.
        max_levels: The most levels of a nested code.
        max_block: The greatest length of any level but the outermost, in cats and nested codes.
        channel: The family of noise, depolarizing unless given. Codes rank by their threshold.
        erasure: The probability that each qubit is lost, and known to be.
        noise: Error rates by qubit, in place of `channel`. They are scaled together, and x is their
            mean total. With `system`, every placement of each code on the qubits is searched.
            Or Stim noise, as for `symci.channel`.
        at: Rank by the rate at this noise level instead; "table" takes `noise` as it stands.
        resolution: Find the winner on each ray of a surface with this resolution instead.
        top: How many winners to prove.
        digits: Their decimal places.
        prune: Whether to seek only the winners: a code that is negative at the level to beat gets
            no threshold, and there is no leaderboard. Unless given, long codes are pruned.
        store: An SQLite file, or a folder for one, from which the same search resumes.
        workers: How many processes to use on this machine.
        scheduler: The address of a Dask scheduler, to use a cluster instead.

    Returns:
        The winners with their proved figures, and the best code of each size.

    Raises:
        InputError: The arguments conflict, or the store belongs to another search.
        LimitError: The search is past `symci.limits`.

    Example:
        >>> result = search(system=3, products=True)
        >>> result.n_codes, result.best[0].code.name, result.best[0].threshold.value
        (36, '1-in-3', Decimal('0.190129928903288'))
    """
    if (system is not None) == bool(codes or families or max_qubits is not None):
        in_families = option("--family F --max-qubits N", "families with max_qubits")
        exhaustive = option("--system N", "system")
        raise InputError(f"Search either {exhaustive}, or {in_families} and any codes of your own.")
    if system is None and (env_max is not None or products):
        raise InputError(
            f"{option('--env-max')} and {option('--all', 'products')} go with {option('--system')}."
        )
    top = whole_number(top, option("--top"))
    bits_for(digits)
    families = [families] if isinstance(families, str) else families
    bounds = listed.bounds_for(families, depth, max_levels, max_block)
    own = all_inputs(codes)
    for each in own:
        each.refuse_circuit("a search ranks codes and states under one noise")
        if at is not None:
            each.require_n()
    others = listed.others_among(own)

    # 1. What the codes are ranked by.
    if resolution is None:
        stated = channels.channel(channel or None, erasure=erasure, noise=noise)
        if system is None:
            family = noise_on_all(own, stated)
        else:
            family = stated.on_qubits(spaces.system_size(system))
        criterion = Criterion(family, _level(family, at), others)
        goal = Goal(family, ray_erasure=None, seconds=criterion.seconds, prune=prune)
        ranked_by = criterion.identity
    elif channel is None and noise is None and at is None and not prune:
        surfaces.require_room(resolution)
        seconds = partial(estimates.surface_seconds, resolution)
        lost = surfaces.surface_erasure(erasure)
        goal = Goal(None, ray_erasure=lost, seconds=seconds, prune=False)
        ranked_by = {"resolution": int(resolution)}
        if lost:
            ranked_by["noise"] = {"erasure": exact_text(lost)}
    else:
        flags = (
            f"{option('--channel')}, {option('--noise')}, {option('--at')} and {option('--prune')}"
        )
        raise InputError(
            f"A search by surface covers every ray, on all qubits alike; leave out {flags}."
        )

    # 2. Which codes they are.
    if system is None:
        space = listed.listed(own, families, max_qubits, bounds, goal)
    else:
        space = spaces.exhaustive(system, env_max, products, goal)

    # 3. List, evaluate and prove them, from wherever the store had got to.
    identity = space.identity | ranked_by
    path = _store_path(store, identity)
    is_alias = partial(listed.is_by_graphs, own, identity)
    version = _store_version(goal, bool(others))
    with (
        pool_for(space.cost, workers, scheduler, threaded=False) as pool,
        stores.opened(path, identity, is_alias, version) as file,
    ):
        _list_all(space, goal, file, pool)
        n_codes, n_spectra = file.counts()
        result = Search(
            _title(identity),
            n_codes,
            n_spectra,
            n_unranked=0,
            best=[],
            leaderboard=[],
            surface=None,
            store=path,
        )
        top = min(top, result.n_spectra)
        if resolution is None:
            return winners.by_channel(result, file, pool, criterion, top, digits, space.prune)
        return winners.by_surface(result, file, pool, others, resolution, lost, top, digits)

"""
The strategies of ``search --strategy``, each of which spends all its time on one kind of code.

A strategy checks its options, and hands :func:`_run` a seeded sequence of codes.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from math import comb, inf
from typing import NamedTuple

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.catalog.one_decay import word_entry
from sage_ad.classical.code import BinaryCode, require_valid
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.cli.colourings import run_colouring_search
from sage_ad.cli.parser import build_parser
from sage_ad.cli.streams import code_file, words_of
from sage_ad.interrupts import interrupts_held
from sage_ad.kernels.state_trials import DecaySpace
from sage_ad.kernels.trials import no_symmetry
from sage_ad.progress import progress_of
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.syndromes import check_pauli_terms
from sage_ad.search.decay_problem import MOST_DECAYS_SEARCHED, DecayProblem
from sage_ad.search.mending import MOST_LIGHT_WORDS, Permutation, mended_codes
from sage_ad.search.problem import LONGEST_SEARCHED, Problem, pose_problem
from sage_ad.search.products import LONGEST_PART, colour_count, product_codes
from sage_ad.search.result import SearchResult, with_failure
from sage_ad.search.driver import AnyProblem, reason_of
from sage_ad.search.stabilizers import LONGEST_ANNEALED, stabilizer_codes


class Strategy(NamedTuple):
    search: Callable[[Namespace], SearchResult | None]  # None if it finds no code, and reports
    own_options: tuple[str, ...]  # that the general search refuses
    general_options: tuple[str, ...]  # that it shares with the general search


class _Found(NamedTuple):
    code: np.ndarray | QuantumCode  # words are packed, and verified only at the end
    symmetries: Sequence[Permutation] = ()


def _product(options: Namespace) -> SearchResult:
    n, swaps = checked_integer(options.n, "n", 4, LONGEST_SEARCHED), None
    tail = _integer(options, "tail", max(2, n - LONGEST_PART), min(n - 2, LONGEST_PART))
    settings = f"--tail {tail}"
    if not options.classical:
        if tail % 2:
            raise ValueError(f"--tail must be even, or complements leave the code; not {tail}")
        swaps = _integer(options, "swaps", 0, colour_count(n, tail) // 2, default=0)
        settings += f" --swaps {swaps}"
    elif options.swaps is not None:
        raise ValueError("--swaps tells how complements are coloured, and is not for --classical")
    rounds = _integer(options, "rounds", 1, default=60)
    codes = map(_Found, product_codes(n, tail, swaps, rounds, options.seed))
    return _run(options, _word_problem(options), f"{settings} --rounds {rounds}", codes, rounds)


def _mend(options: Namespace) -> SearchResult:
    n = checked_integer(options.n, "n", 4, LONGEST_SEARCHED)
    # The mended words must stay two weights away from their complements.
    heaviest = _integer(options, "heaviest", 1, n if options.classical else n // 2 - 1)
    if (light := sum(comb(n, weight) for weight in range(heaviest + 1))) > MOST_LIGHT_WORDS:
        raise ValueError(
            f"--heaviest {heaviest} takes in {light} words, and the limit is {MOST_LIGHT_WORDS}"
        )
    trials = _integer(options, "trials", 1, default=20)
    problem, settings = _word_problem(options), f"--heaviest {heaviest} --trials {trials}"
    start, history = _start(options, problem)
    words = start._packed_words_().array.astype(np.int64)
    if options.start is not None:
        settings += problem.start_option(len(words))
    mended = mended_codes(words, n, heaviest, trials, options.classical, options.seed)
    stages = 1 + trials * (2 if options.classical else 1)
    return _run(options, problem, settings, (_Found(*own) for own in mended), stages, history)


def _stabilizer(options: Namespace) -> SearchResult:
    n = checked_integer(options.n, "n", 2, LONGEST_ANNEALED)
    decays = checked_integer(
        options.decays, "--decays, for --strategy stabilizer,", 2, MOST_DECAYS_SEARCHED
    )
    check_pauli_terms(n, decays)  # or the code could not be verified
    rank = _integer(options, "rank", 1, n)
    space = DecaySpace(n, decays, options.fixed_recovery)
    codes = map(_Found, stabilizer_codes(space, rank, options.seed))
    return _run(options, DecayProblem(space), f"--rank {rank}", codes)


_FOR_ALL = ("n", "strategy", "seed", "target", "output", "format", "quiet")
_FOR_READING = ("input_format", "add_complements", "first_vertex", "tolerance")
STRATEGIES = {
    "product": Strategy(_product, ("tail", "swaps", "rounds"), ("classical",)),
    "mend": Strategy(_mend, ("heaviest", "trials"), ("classical", "start", *_FOR_READING)),
    "stabilizer": Strategy(_stabilizer, ("rank",), ("decays", "fixed_recovery")),
    "colourings": Strategy(
        run_colouring_search, ("rounds", "store"), ("seconds", "workers", "checkpoint", "scheduler")
    ),
}


def refuse_unused_options(options: Namespace) -> None:
    defaults = vars(build_parser().parse_args(["search", "0"]))
    chosen = STRATEGIES.get(options.strategy)
    for name, default in defaults.items():
        if name in _FOR_ALL or getattr(options, name) == default:
            continue
        flag = "--" + name.replace("_", "-")
        if chosen and name not in chosen.own_options + chosen.general_options:
            raise ValueError(f"--strategy {options.strategy} does not use {flag}")
        if chosen and name in _FOR_READING and options.start is None:
            raise ValueError(f"{flag} is for the file of --start")
        owners = [key for key, strategy in STRATEGIES.items() if name in strategy.own_options]
        if not chosen and owners:
            raise ValueError(f"{flag} is for --strategy {' or '.join(owners)}")


def _integer(
    options: Namespace, name: str, least: int, most: int | None = None, default: int | None = None
) -> int:
    value = default if getattr(options, name) is None else getattr(options, name)
    if value is None:
        raise ValueError(f"--strategy {options.strategy} needs --{name}, from {least} to {most}")
    return checked_integer(value, f"--{name}", least, most)


def _word_problem(options: Namespace) -> Problem:
    return pose_problem(options.n, ternary=False, classical=options.classical, group=None)


def _start(options: Namespace, problem: Problem) -> tuple[BinaryCode, str | None]:
    """Return the code of ``--start``, or else the catalog's, and its origin."""
    if options.start is None:
        entry = word_entry(problem.space)
        return entry.code, entry.origin
    length = None if options.input_format == "words" else options.n
    file = code_file(options.start, length, options, quantum=not options.classical)
    code = words_of(file.code, "--start")
    if code.length() != options.n:
        raise ValueError(f"the start has length {code.length()}, not {options.n}")
    require_valid(code, problem.space.self_complementary)
    return code, file.origin()


def _run(
    options: Namespace,
    problem: AnyProblem,
    settings: str,
    codes: Iterator[_Found],
    stages: int | None = None,
    history: str | None = None,
) -> SearchResult:
    """
    Return the last of the codes, verified; after an early stop, the first of the largest.

    ``stages`` is their number, if that is known, and ``history`` the origin of their start.
    """

    def size(found: _Found) -> int:
        if isinstance(found.code, QuantumCode):
            return int(found.code.dimension())
        return len(found.code) // problem.words_per_unit

    seed = checked_integer(options.seed, "the seed", 0, 2**64 - 1)
    target = inf if options.target is None else checked_integer(options.target, "the target", 1)
    bound, best, steps, stopped_by, failure = problem.size_bound(), None, 0, "steps", None
    with progress_of(options.strategy, not options.quiet) as task:
        task.report(None, "no code yet; a first run compiles")
        try:
            for steps, last in enumerate(codes, 1):
                best = max(best or last, last, key=size)
                task.report(stages and steps / stages, f"best {problem.unit} = {size(best)}")
                if size(best) >= target:
                    stopped_by = "target"
                    break
            else:
                best = last
        except (KeyboardInterrupt, Exception) as error:
            if best is None:
                raise
            stopped_by, failure = reason_of(error)
    assert best is not None
    settings = f"--strategy {options.strategy} {settings} --seed {seed}"
    if stopped_by != "steps":  # the same sequence, cut at its first code of this size
        settings += f" --target {size(best)}"
    with interrupts_held(then_raise=False):
        code = _verified(best.code, options)
    result = SearchResult(
        _space=problem.space,
        _code=code,
        _symmetries=np.array([[*g, 0] for g in best.symmetries] or no_symmetry(options.n)),
        _size_bound=bound,
        _has_prescribed_group=False,
        origin="; then ".join(filter(None, [history, problem.command(settings)])),
        stopped_by=stopped_by,
        steps=steps,
    )
    return with_failure(result, failure)


def _verified(found: np.ndarray | QuantumCode, options: Namespace) -> AsymmetricCode | QuantumCode:
    if isinstance(found, QuantumCode):
        # Its states may be too many to list, and this goes by syndromes.
        verdict = found.knill_laflamme(options.decays, fixed_recovery=options.fixed_recovery)
        if not verdict:
            raise ArithmeticError(f"the search gave a wrong code. {verdict}")
        return found
    code = AsymmetricCode(found, options.n)
    require_valid(code, self_complementary=not options.classical)
    return code

"""
Strategies that go through a seeded sequence of codes on one thread, each *stage* from the last.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from random import Random
from typing import Generic, Protocol, TypeVar

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.classical.code import AsymmetricCode, require_valid
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.state_trials import DecaySpace
from sage_ad.kernels.trials import no_symmetry
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.search.driver import Ending, Strategy
from sage_ad.search.executors import Pool
from sage_ad.search.problem import DecayProblem, Problem
from sage_ad.search.result import SearchResult


class _Stage(Protocol):
    """A dataclass with a code, and all else that the next stage depends on."""

    @property
    def size(self) -> int: ...  # K, or the words of a classical code


Stage = TypeVar("Stage", bound=_Stage)


@dataclass(frozen=True)
class Stages(Generic[Stage]):
    space: Space | DecaySpace
    seed: int
    settings: str  # all else that the sequence depends on
    done: int = 0
    last: Stage | None = None
    best: Stage | None = None  # the first of the largest


class StagedStrategy(Strategy[Stages[Stage], SearchResult]):
    """The result is the last stage; after an early stop the best, which a target finds again."""

    checkpoint_format = 4
    stage_type: type
    stage_count: float = inf
    start_origin: str | None = None

    def __init__(
        self, problem: Problem | DecayProblem, settings: str, seed: int, target: int | None
    ) -> None:
        self.problem, self._is_exhausted = problem, False
        self.stored_types = {"stages": Stages, f"{self.name} stage": self.stage_type}
        seed = checked_integer(seed, "the seed", 0, 2**64 - 1)
        self.state = Stages(problem.space, seed, f"--strategy {self.name} {settings}")
        self._target = inf if target is None else checked_integer(target, "the target", 1)

    def next_stage(self, last: Stage | None) -> Stage | None:
        """Return the stage after ``last``, or the first; or ``None`` if there is no further one."""
        raise NotImplementedError("a strategy says what to try")

    def verified_code(self, stage: Stage) -> AsymmetricCode | QuantumCode:
        raise NotImplementedError("a strategy knows its stages")

    def symmetries(self, stage: Stage) -> np.ndarray:
        return no_symmetry(self.problem.space.length)

    def options(self) -> str:
        """Return those of the command that finds the same codes, but for the seed."""
        return self.state.settings

    def advance(self, pool: Pool, deadline: float) -> Iterator[None]:
        state = self.state
        if (stage := self.next_stage(state.last)) is None:
            self._is_exhausted = True
        else:
            best = stage if state.best is None or stage.size > state.best.size else state.best
            self.state = replace(state, done=state.done + 1, last=stage, best=best)
        yield

    def has_result(self) -> bool:
        return self.state.best is not None

    def ending(self) -> Ending | None:
        if self.state.best and self.state.best.size >= self._target:
            return Ending("target")
        is_over = self._is_exhausted or self.state.done >= self.stage_count
        return Ending("steps") if is_over else None

    def progress(self) -> tuple[float | None, str]:
        size = self.state.best and self.state.best.size
        return self.state.done / self.stage_count or None, f"best {self.problem.unit} = {size}"

    def result(self, ending: Ending) -> SearchResult:
        is_whole = ending.stopped_by == "steps"
        stage = self.state.last if is_whole else self.state.best
        assert stage is not None
        options = f"{self.options()} --seed {self.state.seed}"
        command = self.problem.command(options if is_whole else f"{options} --target {stage.size}")
        return SearchResult(
            _space=self.problem.space,
            _code=self.verified_code(stage),
            _symmetries=self.symmetries(stage),
            _size_bound=self.problem.size_bound(),
            _has_prescribed_group=False,
            origin=f"{self.start_origin}; then {command}" if self.start_origin else command,
            stopped_by=ending.stopped_by,
            steps=self.state.done,
            failure=ending.failure,
        )


def verified_words(words: np.ndarray, space: Space) -> AsymmetricCode:
    """Return the code of these words, after a check that uses none of the search's code."""
    code = AsymmetricCode(words, space.length)
    require_valid(code, space.self_complementary)
    return code


def stored_random(rng: Random) -> list[int]:
    """Return the state of a generator, as a checkpoint can hold it."""
    return list(rng.getstate()[1])


def restored_random(numbers: list[int]) -> Random:
    """Return a generator that goes on as the stored one would."""
    rng = Random()
    rng.setstate((Random.VERSION, tuple(numbers), None))
    return rng


def required_option(strategy: str, name: str, value: int | None, least: int, most: int) -> int:
    """Check an option without a default. The message gives its range, which depends on n."""
    if value is None:
        raise ValueError(f"--strategy {strategy} needs --{name}, from {least} to {most}")
    return checked_integer(value, f"--{name}", least, most)

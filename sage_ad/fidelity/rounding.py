"""
The refusal of an infidelity that is too small for floating point.
"""

from math import ceil, log10

from sage_ad.arguments import PastLimitError


class BelowRoundingError(PastLimitError):
    """
    The infidelity is below the ``ceiling``, and rounding hides its digits.

    After post-selection the ``acceptance`` and the name of the ``recovery`` are known all the same.
    Otherwise they are ``None``.
    """

    def __init__(
        self, ceiling: float, acceptance: float | None = None, recovery: str | None = None
    ) -> None:
        self.ceiling = float(f"1e{ceil(log10(ceiling) - 1e-9)}")
        self.acceptance, self.recovery = acceptance, recovery
        super().__init__(self.ceiling, acceptance, recovery)

    def __str__(self) -> str:
        kept = "" if self.acceptance is None else f", at the acceptance {self.acceptance:.6g}"
        return (
            f"the infidelity is below {self.ceiling:g}{kept}, and rounding hides its digits; "
            "quote that ceiling, or take a stronger noise"
        )

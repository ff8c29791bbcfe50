"""
Plots, as Sage graphics.
"""

from typing import SupportsFloat

import numpy as np
from sage.all import Graphics, line, point

from sage_ad.arguments import checked_integer, checked_probability
from sage_ad.catalog.sizes import code_table
from sage_ad.fidelity.bare import bare_infidelity
from sage_ad.quantum.general import CodesLike, as_quantum_codes, default_recovery

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")


def plot_infidelity(
    codes: CodesLike,
    recovery: str = "standard",
    gamma_range: tuple[SupportsFloat, SupportsFloat] = (1e-3, 0.8),
    points: int = 40,
) -> Graphics:
    """
    Plot each code's infidelity against the damping rate, on logarithmic axes.

    A dashed line is for `\\log_2 K` bare qubits, and a dot marks the break-even rate.
    ``recovery`` is ``"standard"`` or ``"transpose"``. A code that has no standard recovery gets
    the transpose one, and its label says so. A list of states stands for their span.

    EXAMPLES::

        sage: from sage_ad import best_known_code, plot_infidelity
        sage: plot_infidelity([best_known_code(4), best_known_code(8)])
        Graphics object consisting of 6 graphics primitives
    """
    least, most = (checked_probability(rate, "gamma") for rate in gamma_range)
    if not 0 < least < most:
        raise ValueError(f"the range of gamma must rise from above 0, not ({least}, {most})")
    rates = np.geomspace(least, most, checked_integer(points, "the number of points", 2)).tolist()
    listed = as_quantum_codes(codes)
    if recovery == "standard" and all(default_recovery(code) != recovery for code in listed):
        recovery = "transpose"
    y_label = f"infidelity, {recovery} recovery"
    plot = _frame(r"damping rate $\gamma$", y_label, "lower right", scale="loglog")
    for index, code in enumerate(listed):
        colour, dimension = _COLOURS[index % len(_COLOURS)], code.dimension()
        if dimension == 1:
            raise ValueError(f"the {code} holds no information, so it has no infidelity to plot")
        label = f"{code.name() or ''} (({code.length()}, {dimension}))".strip()
        own = default_recovery(code) if recovery == "standard" else recovery
        if own != recovery:
            label += f", {own}"
        if even := code.break_even(own):
            label += rf", break-even $\gamma$ = {even:.3f}"
        if even and least <= even <= most:
            plot += point((even, code.infidelity(even, own)), color=colour, size=40, zorder=5)
        curve = [(rate, code.infidelity(rate, own)) for rate in rates]
        plot += line(curve, color=colour, thickness=2, legend_label=label)
        bare = [(rate, bare_infidelity(rate, dimension)) for rate in rates]
        bare_label = (
            f"{np.log2(float(dimension)):.3g} bare {'qubits' if dimension > 2 else 'qubit'}"
        )
        plot += line(bare, color=colour, linestyle="--", legend_label=bare_label)
    return plot


def plot_sizes(max_length: int = 20) -> Graphics:
    """
    Plot our best `K` between the paper's and the upper bound, relative to Constantin-Rao.

    EXAMPLES::

        sage: from sage_ad import plot_sizes
        sage: plot_sizes(12)
        Graphics object consisting of 5 graphics primitives
    """
    rows = list(code_table(checked_integer(max_length, "the length", 8)))[3:]
    curves = {
        "upper_bound": ("upper bound (self-complementary)", "v"),
        "best": ("sage_ad", "o"),
        "gf3": ("sage_ad, ternary form", "^"),
        "paper_best": ("arXiv:0907.5149 (quoted)", "s"),
        "constantin_rao": ("Constantin-Rao", None),
    }
    ticks = [[row["n"] for row in rows], None]
    y_label = "$K$ over that of Constantin-Rao"
    plot = _frame("qubits $n$", y_label, "upper left", ticks=ticks, ymax=1.75)
    for (column, (label, marker)), colour in zip(curves.items(), _COLOURS, strict=False):
        ratios = [(row["n"], row[column] / row["constantin_rao"]) for row in rows if row[column]]
        plot += line(ratios, color=colour, marker=marker, thickness=1.5, legend_label=label)
    return plot


def _frame(x_label: str, y_label: str, legend: str, **options: object) -> Graphics:
    """Return an empty plot whose options pass to whatever is added to it."""
    frame = {"frame": True, "axes": False, "gridlines": True, "figsize": (7, 4.5)}
    labels = {"axes_labels": [x_label, y_label], "axes_labels_size": 1.1}
    plot = Graphics()
    plot._set_extra_kwds(frame | labels | options)
    plot.set_legend_options(loc=legend, font_size=9, handlelength=2)
    return plot

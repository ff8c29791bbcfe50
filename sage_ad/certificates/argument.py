"""
Steps, and the display of an argument that is made of them.
"""

from html import escape
from typing import Any, NamedTuple

from sage.structure.sage_object import SageObject

from sage_ad.certificates.prose import (
    NO_FORMULAS,
    as_html,
    as_latex,
    as_plain_text,
    escaped_for_latex,
    formulas_in,
)


class Step(NamedTuple):
    r"""
    One step of an argument: the machine ``checked`` it, or it is ``known``, for a referee to read.

    A step counts as checked only if a false input would make it fail. Its ``source`` is prose with
    LaTeX between dollar signs. That gives its plain ``text``, and its longest ``formula``.

    EXAMPLES::

        sage: from sage_ad import VarshamovTenengoltsCode
        sage: step = VarshamovTenengoltsCode(4).prove_corrects_one_decay().steps[1]
        sage: step.checked, step.source
        (True, 'The $4$ elements $g_i$ are distinct and nonzero.')
    """

    text: str
    checked: bool
    formula: str = ""
    source: str = ""  # a step that release 0.2.0 or earlier saved has none


def _step(source: str, checked: bool) -> Step:
    longest_formula = max(formulas_in(source), key=len, default="")
    return Step(as_plain_text(source), checked, longest_formula, source)


def known(source: str) -> Step:
    """Return a step that is argued or cited, and not checked by the machine."""
    return _step(source, checked=False)


def found(source: str) -> Step:
    """Return a step that the caller has just checked."""
    return _step(source, checked=True)


class Argument(SageObject):
    """The display of a statement and its ``steps``: at a prompt, in a notebook, and in a paper."""

    steps: tuple[Step, ...]

    def _headline(self) -> str:
        raise NotImplementedError("a subclass says what was shown")

    def _html_headline(self) -> str:
        return f'<span class="{NO_FORMULAS}">{escape(self._headline())}</span>'

    def _latex_statement(self) -> str:
        raise NotImplementedError("a subclass says what was shown")

    def _repr_(self) -> str:
        lines = (
            f"{place}. [{_mark(step)}] {step.text}" for place, step in enumerate(self.steps, 1)
        )
        return "\n".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        items = (
            f"<li>[{_mark(step)}] {as_html(step.source or step.text)}</li>" for step in self.steps
        )
        return f"<p><b>{self._html_headline()}</b></p><ol>{''.join(items)}</ol>"

    def _rich_repr_(self, display_manager: Any) -> Any:
        """Keep ``show`` from setting the LaTeX below as one formula."""
        output = display_manager.types.OutputHtml
        return output(self._repr_html_()) if output in display_manager.supported_output() else None

    def _latex_(self) -> str:
        """Return a statement and a ``proof`` environment. They need amsmath, amssymb and amsthm."""
        paragraphs = [
            (as_latex(step.source) if step.source else escaped_for_latex(step.text))
            + (r" \textsf{\footnotesize[checked by machine]}" if step.checked else "")
            for step in self.steps
        ]
        return "\n".join(
            [
                r"{\par\medskip\sloppy\noindent",
                self._latex_statement(),
                r"\par}",
                r"\begin{proof}\sloppy",
                "\n\n".join(paragraphs),
                r"\end{proof}",
            ]
        )


def _mark(step: Step) -> str:
    return "checked" if step.checked else "known"

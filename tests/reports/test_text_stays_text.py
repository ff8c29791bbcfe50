"""What a user named or wrote is shown as it is, and is never taken for markup or a formula."""

import csv
import io
import json
from html import escape
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import cbook
from sage import all as sage

from sage_ad import (
    QuantumCode,
    StabilizerCode,
    Table,
    compare_codes,
    plot_infidelity,
    reference_codes,
)

TEXTS = [
    "a $x_$ b",
    "$x$",
    r"5 \$ and $6",
    "_hidden",
    "# h",
    "- item",
    "+ item",
    "1. item",
    "2) item",
    "> quote",
    "---",
    "    code",
    "[a]: target",
    "[a](b) ![c](d)",
    "*a* __b__ `c` ~~d~~",
    "a | b",
    "<b>&amp;</b>",
    "=x",
    "@SUM(A1)",
    r"\input{x} 100% a^b",
]


def named(name):
    return QuantumCode(reference_codes.leung().basis_states(), name=name)


def everywhere(text):
    return Table([{text: text}], {text: text}, [text], title=text)


@pytest.mark.parametrize("name", TEXTS[:4])
def test_a_legend_shows_the_name(name):
    code = named(name)
    plots = [plot_infidelity(code, points=2, post_select=kept) for kept in (False, True)]
    figure = sum(plots[1:], plots[0]).matplotlib()
    labels = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert not any(map(cbook.is_math_text, labels))
    shown = [label.replace(r"\$", "$").strip() for label in labels]  # as Matplotlib draws text
    assert sum(label.startswith(f"{name} ((4, 2)), ") for label in shown) == 3


def test_a_plot_of_a_code_with_dollar_signs_can_be_saved(tmp_path):
    plot_infidelity(named("a $x_$ b"), points=2).save(str(path := tmp_path / "plot.svg"))
    assert "a $x_$ b ((4, 2))" in path.read_text()


@pytest.mark.parametrize("text", TEXTS)
def test_markdown_shows_the_text(text):
    parser = pytest.importorskip("markdown_it").MarkdownIt().enable(["table", "strikethrough"])
    page = parser.render(everywhere(text).format("markdown"))
    tree = ElementTree.fromstring(f"<page>{page}</page>")
    tags = ["page", "p", "table", "thead", "tr", "th", "tbody", "tr", "td", "ul", "li"]
    assert [node.tag for node in tree.iter()] == tags
    assert [tree.find(f".//{tag}").text for tag in ("p", "th", "td", "li")] == [text.strip()] * 4


@pytest.mark.parametrize("text", TEXTS)
def test_a_notebook_shows_the_text(text):
    tree = ElementTree.fromstring(everywhere(text)._repr_html_())
    assert "mathjax_ignore" in tree.get("class")
    assert [tree.find(f".//{tag}").text for tag in ("b", "th", "td", "li")] == [text] * 4


def test_a_notebook_shows_the_name_in_a_certificate():
    page = StabilizerCode(["ZZ"], name="<i> $x_$").prove_corrects_decays(1)._repr_html_()
    assert escape("<i> $x_$") in page.partition("mathjax_ignore")[2].partition("</span>")[0]


@pytest.mark.parametrize("text", ["=x", "+x", "-x", "@x", " =x", "\t=x", "\r=x"])
def test_a_spreadsheet_gets_no_formula(text):
    rows = [{text: text, "b": "a\r=x", "c": -1, "d": -sage.var("x")}]
    written = Table(rows, {}).format("csv")
    assert list(csv.reader(io.StringIO(written, newline=""))) == [
        [f"'{text}", "b", "c", "d"],
        [f"'{text}", "a\r=x", "-1", "'-x"],
    ]


def test_json_keeps_the_numbers_of_sage_and_numpy():
    values = [sage.ZZ(10) ** 30, sage.QQ((1, 2)), sage.RR(0.25), np.int64(3), np.bool_(True)]
    (row,) = json.loads(Table([{"x": values}], {}).format("json"))
    assert row["x"] == [10**30, "1/2", 0.25, 3, True]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("K gamma 1e-03 T1", r"\text{K gamma 1e-03 T1 }"),
        ("a $x_$", r"\text{a }\$\text{x}\_\text{}\$\text{ }"),
        ("a--b", r"\text{a-}\text{-b }"),
        ("γ-tuned", r"\text{}\gamma\text{-tuned }"),
    ],
)
def test_latex_sets_a_name_as_text(name, expected):
    row = compare_codes([named(name)], 0.1).format("latex").splitlines()[3]
    assert row.startswith(expected + r"(\!(4, 2)\!) &")


@pytest.mark.parametrize("text", [*TEXTS, "0011", "1e5", "1.50", "1,000", "nan", "True"])
def test_plain_text_is_not_read_as_a_number(text):
    assert everywhere(text).format().splitlines()[2:4] == [text, text]


def test_a_table_without_rows_or_columns_prints():
    assert (repr(Table([], {"a": "a", "b": "b"})), repr(Table([{"a": 1}], {})).strip()) == (
        "a  b",
        "",
    )

"""Random codes in random notations, and a second reader that shares nothing with the package."""

import re

import numpy as np

KETS = ["|{}>", "|{}⟩", r"\ket{{{}}}", r"|{}\rangle", r"\left|{}\right\rangle"]
NAMES = ["|{}_L> = ", r"\ket{{\psi_{}}} &= ", "|{}⟩ ↦ ", "psi{} = "]
FACTORS = {
    "": 1,
    "2": 2,
    "i": 1j,
    "0.25": 0.25,
    "1/3 ": 1 / 3,
    "√2": 2**0.5,
    "sqrt(3)*": 3**0.5,
    r"\frac{2}{\sqrt{5}}": 2 / 5**0.5,
    "(1-2i)": 1 - 2j,
}


def printed_states(rng):
    """Return a text, and the rows that it spells."""
    n, count = rng.randint(3, 5), rng.randint(1, 3)
    ket, name, end = rng.choice(KETS), rng.choice(NAMES), rng.choice(["\n", ",\n", " \\\\\n"])
    words, rows, lines = rng.sample(range(2**n), 2 * count + rng.randrange(2)), [], []
    for index in range(count):
        row, terms = np.zeros(2**n, dtype=complex), ""
        for word in words[index::count]:
            factor, sign = rng.choice(list(FACTORS)), rng.choice("+-")
            row[word] = FACTORS[factor] * int(sign + "1")
            bits = format(word, f"0{n}b")
            parts = [bits] if rng.random() < 0.7 else [bits[:1], bits[1:]]
            terms += f" {sign} {factor}" + rng.choice(["", "⊗"]).join(map(ket.format, parts))
        terms = terms.removeprefix(" + ")
        lines.append(
            name.format(index) + rng.choice(["{}", "({})/√2", r"\frac{{{}}}{{2}}"]).format(terms)
        )
        rows.append(row)
    return end.join(lines), np.array(rows)


class Vector:
    """Numbers and kets alike, where a product is a tensor product."""

    def __init__(self, entries):
        self.entries = np.array(entries, dtype=complex)

    def __mul__(self, other):
        return Vector(np.kron(self.entries, other.entries))

    def __truediv__(self, other):
        return Vector(self.entries / other.entries.item())

    def __add__(self, other):
        return Vector(np.stack([self.entries, other.entries]).sum(axis=0))

    def __sub__(self, other):
        return self + -other

    def __neg__(self):
        return Vector(-self.entries)

    def __pos__(self):
        return self


def _ket(symbols):
    one = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5] * 2, "-": [0.5**0.5, -(0.5**0.5)]}
    return np.prod([Vector(one[symbol]) for symbol in symbols])


def evaluated_states(text):
    """Rewrite each line as Python. Return ``None`` for what this does not understand."""
    rows = []
    for line in text.split("\n"):
        if len(re.findall("[=↦]", line)) > 1:
            return None
        line = re.sub(r"\\left|\\right|\\\\|\\ |[,&]|\.\s*$", " ", re.split("[=↦]", line)[-1])
        line = re.sub(
            r"\\ket ?\{([^}]*)\}|\|([^|]*?)(?:>|⟩|\\rangle)",
            lambda m: f"<{(m[1] or m[2] or '').replace(' ', '')}>",
            line,
        )
        line = re.sub(
            r"\\frac\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}\{((?:[^{}]|\{[^{}]*\})*)\}",
            r"((\1)/(\2))",
            line,
        )
        line = re.sub(r"\\frac\{([^{}]*)\}\{((?:[^{}]|\{[^{}]*\})*)\}", r"((\1)/(\2))", line)
        line = re.sub(r"√ ?([\d.]+|i)", r"√(\1)", re.sub(r"\\?sqrt", "√", line))
        tokens = re.findall(r"<[^>]*>|[\d.]+|√ ?[({]|\S", line.translate(str.maketrans("⊗", "*")))
        source = ""
        for token in tokens:
            is_atom = token[0] in "<.i√({" or token[0].isdigit()
            source += "*" if is_atom and source.endswith(")") else ""
            if token[0] in "<√i":
                source += {"<": f"ket('{token[1:-1]}')", "√": "root(", "i": "V([1j])"}[token[0]]
            else:
                source += (
                    f"V([float('{token}')])"
                    if is_atom and token not in "({"
                    else token.replace("{", "(").replace("}", ")")
                )
        try:
            names = {"V": Vector, "ket": _ket, "root": lambda v: Vector(np.sqrt(v.entries))}
            rows += [eval(source, names).entries] if source else []
        except Exception:
            return None
    return rows


def printed_generators(rng, generators):
    """Return a text, and for each place that holds a sign or a letter, its row and column."""
    gap, identity = rng.choice(["", " ", " & ", ",", "⊗"]), "I"
    if gap == "":
        identity = rng.choice("I_")
    opening, closing = rng.choice(
        [("", "\n"), ("g_{} = ", ",\n"), ("", " \\\\\n")] + [('"', '",\n')] * (gap == "")
    )
    text, places = "", {}
    for row, generator in enumerate(generators):
        text += opening.format(row)
        for column, letter in enumerate(generator):
            text += gap if column > 1 else ""
            places[len(text)] = row, column
            text += identity if letter == "I" else letter
        text += closing
    return text, places


def printed_words(rng, words):
    """Return a text, and for each place that holds a bit, its row and column."""
    gap = rng.choice(["", " ", ", ", ";", " & "])
    opening, closing = rng.choice([("", "\n"), ("[", "],\n"), ("", " \\\\\n"), ("(", ")\n")])
    text, places = rng.choice(["", "Some words\n"]), {}
    for row, word in enumerate(words):
        text += opening
        for column, bit in enumerate(word):
            text += gap if column else ""
            places[len(text)] = row, column
            text += bit
        text += closing
    return text, places

"""
One function for each command. Results go to standard output, all else to standard error.
"""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from math import prod

from sage.all import PermutationGroup
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import checked_probability
from sage_ad.atomic import check_writable, write_atomically
from sage_ad.catalog.best import add_code, catalog_entry
from sage_ad.catalog.groups import compare_groups
from sage_ad.catalog.reference import REFERENCE_NAMES, named_reference_code
from sage_ad.catalog.sizes import code_table
from sage_ad.catalog.table import Table
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.constantin_rao import (
    ConstantinRaoCode,
    best_constantin_rao_code,
    self_complementary_coset,
)
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.classical.witnesses import InvalidCodeError
from sage_ad.cli.verdicts import verdict_on_states, verdict_on_words
from sage_ad.files.errors import CodeFileError
from sage_ad.files.kinds import Request
from sage_ad.files.reading import CodeFile, read_code_file
from sage_ad.files.writing import (
    as_words_if_possible,
    check_fits,
    conflict_graph_dimacs,
    export_code,
    write_code,
)
from sage_ad.proofs.claims import prove_claim, prove_paper
from sage_ad.quantum.css import best_css_code
from sage_ad.quantum.general import QuantumCode, default_recovery
from sage_ad.quantum.knill_laflamme import checked_decays
from sage_ad.quantum.self_complementary import AmplitudeDampingCode
from sage_ad.quantum.stabilizer import StabilizerCode
from sage_ad.search.exact import exact_search
from sage_ad.search.heuristic import search_code

_HEURISTIC_OPTIONS = ("steps", "target", "checkpoint", "scheduler", "breadth")


def run_command(options: Namespace) -> int:
    if getattr(options, "output", None) == "-":
        options.output = None
    if getattr(options, "output", None) is not None:
        check_writable(options.output)
    try:
        return _COMMANDS[options.command](options) or 0
    except InvalidCodeError as error:
        _note(f"error: {error}")
        return 1


def _note(message: object) -> None:
    print(f"sage-ad: {message}", file=sys.stderr)


def _emit(text: str, options: Namespace) -> None:
    if options.output:
        write_atomically(options.output, text)
    else:
        sys.stdout.write(text)


def _code_file(name: str, length: int | None, options: Namespace, quantum: bool) -> CodeFile:
    if name == "-" and sys.stdin is None:
        raise OSError("standard input is closed")
    request = Request(
        input_format=options.input_format,
        length=length,
        add_complements=options.add_complements,
        first_vertex=options.first_vertex,
        tolerance=options.tolerance,
        wants_binary=getattr(options, "classical", False),
    )
    try:
        file = read_code_file(sys.stdin.buffer if name == "-" else name, request)
    except CodeFileError as error:
        raise CodeFileError(f"{'standard input' if name == '-' else name}: {error}") from None
    for note in file.notes:
        _note(note)
    if quantum and file.lacks_all_complements():
        _note(
            f"no word, from line {file.first_line} on, has its complement in the file; if it "
            "holds one word of each complementary pair, give --add-complements"
        )
    return file


def _quantum_code(options: Namespace) -> QuantumCode:
    return _code_file(options.file, options.length, options, quantum=True).quantum_code()


def _words_of(code: BinaryCode | QuantumCode, purpose: str) -> BinaryCode:
    words = as_words_if_possible(code) if isinstance(code, QuantumCode) else code
    if isinstance(words, QuantumCode):
        raise ValueError(
            f"{purpose} needs words, or the sums of a word and its complement from a 1-code; the "
            f"{code} has another form"
        )
    return words


def _table(options: Namespace) -> None:
    print(code_table(options.max_length).format(options.format))


def _groups(options: Namespace) -> None:
    print(compare_groups(options.n).format(options.format))


def _build(options: Namespace) -> None:
    n, construction, origin = options.n, options.construction, None
    if options.group is not None:
        if construction not in (None, "constantin-rao"):
            raise ValueError(f"--group is for --construction constantin-rao, not {construction}")
        code: BinaryCode = _code_over_group(n, options.group)
    elif construction == "constantin-rao":
        code = best_constantin_rao_code(n)
    elif construction == "css":
        code = best_css_code(n).classical_code()
    else:
        entry = catalog_entry(n, ternary=construction == "gf3")
        code, origin = entry.code.classical_code(), entry.origin
    check_fits(code)
    text = export_code(code, origin=origin)
    verified = AmplitudeDampingCode(AsymmetricCode(code))
    _emit(text, options)
    if options.output:
        print(f"wrote the {verified} to {options.output}")


def _code_over_group(n: int, text: str) -> ConstantinRaoCode:
    if not re.fullmatch(r"\s*\d+\s*(,\s*\d+\s*)*", text):
        raise ValueError(f"--group takes the orders of cyclic factors, such as 3,3, not {text!r}")
    moduli = [int(part) for part in text.split(",")]
    if 0 not in moduli and prod(moduli) != n + 1:
        raise ValueError(f"the group must have order N + 1 = {n + 1}, not {prod(moduli)}")
    return self_complementary_coset(moduli)


def _verify(options: Namespace) -> int:
    decays = checked_decays(options.decays)
    if options.classical and decays != 1:
        raise ValueError("--classical tests one decay only")
    file = _code_file(options.file, options.length, options, quantum=not options.classical)
    if options.classical:
        verdict = verdict_on_words(_words_of(file.code, "--classical"), quantum=False)
    elif isinstance(file.code, QuantumCode):
        verdict = verdict_on_states(file.code, decays)
    elif decays == 1:
        verdict = verdict_on_words(file.code, quantum=True)
    else:
        verdict = verdict_on_states(file.quantum_code(), decays)
        verdict.report["size"] = int(file.code.cardinality())
    print(json.dumps(verdict.report) if options.format == "json" else verdict.text)
    return 0 if verdict.report["valid"] else 1


def _reference(options: Namespace) -> None:
    if options.name is not None:
        _emit(export_code(named_reference_code(options.name)), options)
        return
    codes = {name: named_reference_code(name) for name in REFERENCE_NAMES}
    rows = [
        {
            "name": name,
            "n": code.length(),
            "K": code.dimension(),
            "distance": code.distance(),
            "decays": code.corrected_decays(),
            "source": code.source(),
        }
        for name, code in codes.items()
    ]
    note = "A family takes its parameter after a colon: fletcher-shor-win:3."
    _emit(Table(rows, {key: key for key in rows[0]}, [note]).format(options.format) + "\n", options)


def _prove(options: Namespace) -> int:
    proofs = [prove_claim(name) for name in options.claims] or prove_paper()
    if options.claims and options.format == "text":
        print("\n\n".join(map(repr, proofs)))
    else:
        columns = ("claim", "status", "method")
        rows = [
            {key: getattr(proof, key) for key in (*columns, "statement")}
            | {"steps": [{"text": step.text, "checked": step.checked} for step in proof.steps]}
            for proof in proofs
        ]
        print(Table(rows, dict(zip(columns, columns, strict=True))).format(options.format))
    for failed in (proof for proof in proofs if not proof):
        _note(f"{failed.claim} failed: {failed.steps[-1].text}")
    return 0 if all(proofs) else 1


def _search(options: Namespace) -> None:
    names = ("seconds", "workers", "seed", "ternary", "classical")
    settings = {name: getattr(options, name) for name in names}
    extras = {n: getattr(options, n) for n in _HEURISTIC_OPTIONS if getattr(options, n) is not None}
    if options.exact and extras:
        raise ValueError(f"--{next(iter(extras))} is for the heuristic search, not for --exact")
    if options.group is not None:
        settings["group"] = _permutation_group(options.group, options.n)
    if options.start is not None:
        length = None if options.input_format == "words" else options.n
        start = _code_file(options.start, length, options, quantum=not options.classical).code
        settings["start"] = _words_of(start, "--start")
    if options.exact:
        result = exact_search(options.n, **settings)
    else:
        result = search_code(options.n, **settings, **extras, progress=not options.quiet)

    if options.output:
        write_code(result, options.output)
    if result.stopped_by in ("interrupt", "lost scheduler"):
        _note(f"stopped early ({result.stopped_by}); this is the best code so far")
    if options.format == "text":
        print(f"{result}\norigin: {result.origin}")
        if not options.output:
            _note("to keep the code, give -o FILE; the origin's command finds it again")
        return
    report = {
        "length": options.n,
        "dimension": result.dimension(),
        "size": result.size(),
        "optimal": result.is_optimal(),
        "size_bound": result.size_bound(),
        **{name: getattr(result, name) for name in ("stopped_by", "steps", "origin")},
    }
    print(json.dumps(report, default=int))


def _permutation_group(text: str, n: int) -> PermutationGroup_generic:
    generators = []
    for generator in re.sub(r"(?<=\d)\s+(?=\d)", ",", text).replace(" ", "").split(";"):
        if not re.fullmatch(r"(\((\d{1,9}(,\d{1,9})*)?\))+", generator):
            raise ValueError(f"--group takes cycles, such as '(1,2,3)(4,5);(1,2)', not {text!r}")
        cycles = [tuple(map(int, c.split(","))) for c in re.findall(r"[\d,]+", generator)]
        points = [point for cycle in cycles for point in cycle]
        if len(set(points)) < len(points) or not all(1 <= point <= n for point in points):
            raise ValueError(f"the cycles of {generator} must be disjoint, and within 1, ..., {n}")
        generators.append(cycles)
    return PermutationGroup(generators)


def _fidelity(options: Namespace) -> None:
    rates = [checked_probability(rate, "gamma") for rate in options.gamma]
    code, rows = _quantum_code(options), []
    if options.recovery is None and default_recovery(code) != "standard":
        _note("the code has no standard recovery, so this is the transpose one")
    for rate in rates:
        if options.recovery == "optimal":
            fidelity, gap = AmplitudeDampingCode(_words_of(code, "this recovery")).optimal_fidelity(
                rate
            )
            values = {"fidelity": fidelity, "infidelity": 1 - fidelity, "duality_gap": gap}
        else:
            infidelity = code.infidelity(rate, options.recovery)
            values = {"fidelity": 1 - infidelity, "infidelity": infidelity}
        rows.append({"gamma": rate, **values})
    styles = {"gamma": "g", "fidelity": ".12f", "infidelity": ".6e", "duality_gap": ".1e"}
    shown = [{key: format(value, styles[key]) for key, value in row.items()} for row in rows]
    columns = {key: key.replace("_", " ") for key in rows[0]}
    print(Table(rows, columns, shown=shown).format(options.format))


def _circuit(options: Namespace) -> None:
    if options.measured and options.part != "recovery":
        raise ValueError(f"--measured is for --part recovery, not {options.part}")
    code = _quantum_code(options)
    if options.part == "recovery":
        circuit = AmplitudeDampingCode(_words_of(code, "a recovery")).recovery_circuit(
            measured=options.measured
        )
    else:
        if not isinstance(code, AmplitudeDampingCode) and code.is_additive():
            if not isinstance(code, StabilizerCode):
                _note("the encoder's logical basis is that of the stabilizer, not the file's")
            encoder = StabilizerCode(code).encoder_circuit()
        else:
            words = _words_of(code, "the encoder of a nonadditive code")
            encoder = AmplitudeDampingCode(words).encoder_circuit()
        circuit = encoder.inverse() if options.part == "decoder" else encoder
    _emit(circuit.qasm(), options)
    _note(circuit)


def _export(options: Namespace) -> None:
    if options.to == "numpy" and not options.output:
        raise ValueError("a numpy array is not text; name a file with -o FILE")
    file = _code_file(options.file, options.length, options, options.to == "numpy")
    code = file.quantum_code() if options.to == "numpy" else file.code
    if options.output:
        write_code(code, options.output, options.to, file.origin())
    else:
        _emit(export_code(code, options.to, file.origin()), options)


def _graph(options: Namespace) -> None:
    _emit(conflict_graph_dimacs(options.n), options)


def _add_to_catalog(options: Namespace) -> None:
    file = _code_file(options.file, options.length, options, quantum=True)
    origin = options.origin or file.origin()
    if not origin:
        raise ValueError("the file has no origin comment; say how it was found with --origin")
    words = _words_of(file.code, "the catalog")
    added = add_code(words, file.symmetries(), origin)
    code, known = AmplitudeDampingCode(words), catalog_entry(words.length()).code
    print(f"added the {code}" if added else f"not added: the catalog has the {known}")


_COMMANDS: dict[str, Callable[[Namespace], int | None]] = {
    "table": _table,
    "build": _build,
    "verify": _verify,
    "reference": _reference,
    "groups": _groups,
    "prove": _prove,
    "search": _search,
    "fidelity": _fidelity,
    "circuit": _circuit,
    "export": _export,
    "graph": _graph,
    "add": _add_to_catalog,
}

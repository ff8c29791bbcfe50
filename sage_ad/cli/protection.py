"""
The commands that tell how well codes protect.
"""

from argparse import Namespace

from sage_ad.arguments import checked_probability
from sage_ad.catalog.table import Table
from sage_ad.cli.streams import note, quantum_code_of, words_of
from sage_ad.quantum.general import default_recovery
from sage_ad.quantum.self_complementary import AmplitudeDampingCode


def run_fidelity(options: Namespace) -> None:
    rates = [checked_probability(rate, "gamma") for rate in options.gamma]
    code, rows = quantum_code_of(options), []
    if options.recovery is None and default_recovery(code) != "standard":
        note("the code has no standard recovery, so this is the transpose one")
    for rate in rates:
        if options.recovery == "optimal":
            fidelity, gap = AmplitudeDampingCode(words_of(code, "this recovery")).optimal_fidelity(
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

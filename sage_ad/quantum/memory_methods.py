"""
The methods by which a code is run as a memory on a device.
"""

from collections.abc import Iterable
from typing import NamedTuple, SupportsFloat

from sage_ad.arguments import PastLimitError, check_flags, checked_integer
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.decoders import detecting_decoder
from sage_ad.circuits.device import Device, as_device, checked_wait
from sage_ad.circuits.experiment import MemoryExperiment
from sage_ad.circuits.memory import (
    Memory,
    MemoryInfidelity,
    PostSelectedMemory,
    checked_sampling,
    cnot_count,
    placed_memory,
    require_few_qubits,
    require_room,
    simulated_memory,
)
from sage_ad.circuits.memory_compiling import Program
from sage_ad.optional import require_module
from sage_ad.progress import may_take_long
from sage_ad.quantum.equal_codes import MethodsOfEqualCodes

MOST_ROUNDS = 1000
_MOST_CNOTS = 10_000  # of an experiment for a backend


class Plan(NamedTuple):
    """How a code is to keep so many ``logical`` qubits. By default it corrects all that it can."""

    logical: int
    rounds: int = 1
    echo: bool = False
    post_select: bool = False
    decays: int | None = None

    def program(self, code: MethodsOfEqualCodes) -> Program:
        encoder, length = code.encoder_circuit(), int(code.length())
        if self.post_select:
            decoder = detecting_decoder(encoder, length, self.logical)
            gates = decoder._gates_() + encoder._gates_()
            between = Circuit("Check", length, encoder.ancilla_count(), gates)
        else:
            decoder = between = code.correcting_decoder_circuit(self.decays)
            if self.rounds > 1:
                between = code.recovery_circuit(True, decoder.corrected_decays())
        stages = encoder, *[between] * (self.rounds - 1), decoder
        return Program(stages, length, self.logical, self.echo)


class MemoryMethods(MethodsOfEqualCodes):
    @may_take_long
    def memory_infidelity(
        self,
        device: Device,
        duration: SupportsFloat,
        rounds: int = 1,
        *,
        logical_qubits: int | None = None,
        decays: int | None = None,
        shots: int | None = None,
        seed: int = 0,
        echo: bool = False,
    ) -> MemoryInfidelity:
        r"""
        Return the entanglement infidelity of this code's circuits as they run on a device.

        The qubits are encoded, wait, and are decoded by :meth:`correcting_decoder_circuit`. The
        circuits are those that ``qiskit()`` exports, run in Qiskit Aer with the device's noise.

        An infidelity is given as 0 only if it is 0. One that rounding or too few shots hide is
        refused, with a ceiling. So are circuits that a backend cannot run.

        INPUT:

        - ``device`` -- a :class:`Device`, or a Qiskit backend. On a backend, the code is placed on
          good, connected qubits, and the circuits are those of :meth:`memory_experiment`
        - ``duration`` -- the whole wait, in the unit of `T_1`. The time of the gates is added to it
        - ``rounds`` -- the number of equal parts of the wait. Between each two runs
          ``recovery_circuit(measured=True, decays=t)``, for the `t` decays of the decoder
        - ``logical_qubits`` -- how many to keep; by default all `\lfloor \log_2 K \rfloor`
        - ``decays`` -- the number for the circuits to correct; by default as many as they can
        - ``shots`` -- sample so many runs. By default the figure is exact if the circuits allow it
          within 11 qubits, and else takes from 400 to 20000 shots, fewer for a larger code
        - ``seed`` -- for a sampled figure
        - ``echo`` -- flip the code's qubits in the middle and at the end of each wait

        OUTPUT: the ``infidelity``, its ``standard_error``, and the ``bare_infidelity`` of as many
        of the device's best qubits after the same wait

        EXAMPLES::

            sage: from sage_ad import Device, reference_codes
            sage: device = Device(t1=100, t2=200, cnot_error=0.001)
            sage: Q = reference_codes.leung()
            sage: Q.memory_infidelity(device, duration=10)  # optional - qiskit_aer
            MemoryInfidelity(infidelity=0.0201..., standard_error=0.0, bare_infidelity=0.048...)
        """
        check_flags(echo=echo)
        shots, seed = checked_sampling(shots, seed)
        plan = self._plan(rounds, logical_qubits, echo, decays=decays)
        memory = self._simulated(plan, device, duration, shots)
        _, infidelity, error, _ = memory.figures(shots, seed)
        return MemoryInfidelity(infidelity, error, memory.bare_infidelity())

    @may_take_long
    def post_selected_memory(
        self,
        device: Device,
        duration: SupportsFloat,
        rounds: int = 1,
        *,
        logical_qubits: int | None = None,
        shots: int | None = None,
        seed: int = 0,
        echo: bool = False,
    ) -> PostSelectedMemory:
        r"""
        Return the acceptance and the infidelity of this code's circuits, as a detector on a device.

        The qubits are encoded, wait, and go through :meth:`detecting_decoder_circuit`. A run is
        kept if every check reads 0. That needs no reset and no feed-forward.

        INPUT:

        - ``device``, ``duration``, ``logical_qubits``, ``shots``, ``seed``, ``echo`` -- as for
          :meth:`memory_infidelity`
        - ``rounds`` -- the number of equal parts of the wait. Between each two, the qubits are
          decoded, checked and encoded again

        OUTPUT: a :class:`PostSelectedMemory`, with the ``acceptance``, the ``infidelity`` of the
        runs that are kept, and its ``standard_error``

        EXAMPLES::

            sage: from sage_ad import Device, reference_codes
            sage: device = Device(150, 120, cnot_error=0.005, cnot_time=0.3, readout_error=0.01)
            sage: Q = reference_codes.leung()
            sage: kept = Q.post_selected_memory(device, duration=20)  # optional - qiskit_aer
            sage: [round(figure, 3) for figure in kept]  # optional - qiskit_aer
            [0.616..., 0.039..., 0.0, 0.0, 0.108]
        """
        check_flags(echo=echo)
        shots, seed = checked_sampling(shots, seed)
        plan = self._plan(rounds, logical_qubits, echo, post_select=True)
        memory = self._simulated(plan, device, duration, shots)
        return PostSelectedMemory(*memory.figures(shots, seed), memory.bare_infidelity())

    @may_take_long
    def memory_experiment(
        self,
        backend: object,
        duration: SupportsFloat,
        rounds: int = 1,
        *,
        post_select: bool = False,
        qubits: Iterable[int] | None = None,
        logical_qubits: int | None = None,
        decays: int | None = None,
        echo: bool = False,
        cap_t2: bool = False,
        seed: int = 0,
    ) -> MemoryExperiment:
        """
        Return the memory experiment as Qiskit circuits for a backend, with their analysis.

        The circuits are placed as for :meth:`memory_infidelity`. They are in the backend's gates,
        have their delays, and keep within the limits of IBM's dynamic circuits. Their
        ``prediction`` has the noise that the backend reports for each of their instructions.

        INPUT:

        - ``backend`` -- a Qiskit backend or ``Target``
        - ``duration`` -- the whole wait, in seconds
        - ``rounds``, ``logical_qubits``, ``decays``, ``echo`` -- as for :meth:`memory_infidelity`
        - ``post_select`` -- detect and discard, as in :meth:`post_selected_memory`
        - ``qubits``, ``cap_t2`` -- as for :meth:`Device.from_backend`
        - ``seed`` -- for the 216 logical states that are drawn if there are over 3 logical qubits

        OUTPUT: a :class:`MemoryExperiment`

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: from qiskit_ibm_runtime import fake_provider  # optional - qiskit_ibm_runtime
            sage: backend = fake_provider.FakeFez()  # optional - qiskit_ibm_runtime
            sage: Q = reference_codes.leung()
            sage: experiment = Q.memory_experiment(backend, 2e-5)  # optional - qiskit_ibm_runtime
            sage: len(experiment.qubits), experiment.states  # optional - qiskit_ibm_runtime
            (4, [['+Z'], ['-Z'], ['+X'], ['-X'], ['+Y'], ['-Y']])
        """
        check_flags(post_select=post_select, echo=echo, cap_t2=cap_t2)
        if post_select and decays is not None:
            raise ValueError("decays are for circuits that correct, and not for post-selection")
        plan = self._plan(rounds, logical_qubits, echo, bool(post_select), decays)
        _, seed = checked_sampling(None, seed)
        device = Device.from_backend(backend, qubits, cap_t2=cap_t2)
        require_room(device, int(self.length()))
        wait = checked_wait(device, duration)
        program = self._program(plan)
        checked_integer(cnot_count(program), "the number of CNOT gates", most=_MOST_CNOTS)
        return MemoryExperiment(placed_memory(program, device, wait), backend, seed)

    def _plan(
        self,
        rounds: int,
        logical: int | None,
        echo: bool,
        post_select: bool = False,
        decays: int | None = None,
    ) -> Plan:
        rounds = checked_integer(rounds, "the number of rounds", 1, MOST_ROUNDS)
        return Plan(self._checked_logical_qubits(logical), rounds, bool(echo), post_select, decays)

    def _program(self, plan: Plan) -> Program:
        require_module("qiskit")
        self._require_numbers_("its memory")
        try:
            return plan.program(self)
        except PastLimitError:
            raise
        except ValueError as error:
            if plan.post_select or plan.decays is not None:
                raise
            raise ValueError(
                f"{error}. To detect and discard, use post_selected_memory, post_select=True or "
                "--post-select"
            ) from None

    def _simulated(
        self, plan: Plan, device: Device, duration: SupportsFloat, shots: int | None
    ) -> Memory:
        require_room(device := as_device(device), int(self.length()))
        require_few_qubits(int(self.length()), plan.logical)  # before any circuit is built
        wait = checked_wait(device, duration)
        require_module("qiskit_aer")
        return simulated_memory(self._program(plan), device, wait, shots)

"""Small random systems, and the truth about them by explicit-state search. No solver and no engine is used here."""

import itertools

from verifier.engine.circuit import FALSE, TRUE
from verifier.engine.system import System


def random_system(rng):
    """A system of at most 9 latches and 4 inputs, and some targets. About a third have a counter, and so deep runs."""
    system = System()
    circuit = system.circuit
    share_exclusive = rng.choice([0, 0, 0.8])
    inputs = [system.input(f"in{n}", exclusive=rng.random() < share_exclusive) for n in range(rng.randint(0, 4))]
    counted = rng.random() < 0.35
    initial_values = rng.choice([[False], [False, False, True], [False, False, True, None]])
    latches = [system.latch(f"bit{n}", rng.choice(initial_values)) for n in range(rng.randint(1, 4 if counted else 7))]

    def formula(variables, depth):
        if depth == 0 or rng.random() < 0.15:
            return rng.choice(variables) ^ rng.getrandbits(1)
        combine = rng.choice([circuit.and_, circuit.and_, circuit.or_, circuit.xor])
        return combine(formula(variables, depth - 1), formula(variables, depth - 1))

    counter = []
    if counted:
        running = formula(inputs + latches, 1) if rng.random() < 0.6 else TRUE
        counter = _counter(system, rng, running)
    variables = inputs + latches + counter
    for latch in latches:
        change = formula(variables, rng.randint(0, 3))
        system.next[latch] = rng.choice([change, circuit.choose(formula(variables, 2), change, latch)])
    while rng.random() < 0.35:
        system.constraints.append(circuit.or_(formula(variables, 1), formula(variables, 1)))

    def cube(among, size):
        return circuit.all(literal ^ rng.getrandbits(1) for literal in rng.sample(among, min(size, len(among))))

    targets = [cube(latches + counter, rng.randint(2, 7)), cube(variables, rng.randint(2, 5)), formula(variables, 2)]
    if counter:
        targets.append(cube(counter, len(counter)))
    return system, targets


def _counter(system, rng, running):
    """A binary counter that returns to zero after a random value, so that the values above it are out of reach."""
    circuit = system.circuit
    bits = [system.latch(f"count{n}") for n in range(rng.randint(3, 5))]
    last = rng.randrange(2 ** (len(bits) - 1), 2 ** len(bits))
    wraps = circuit.and_(running, *(bit ^ (~last >> n & 1) for n, bit in enumerate(bits)))
    carry = running
    for bit in bits:
        system.next[bit] = circuit.choose(wraps, FALSE, circuit.xor(bit, carry))
        carry = circuit.and_(carry, bit)
    return bits


def counter(width, last):
    """Counts from zero to `last` and stays there. Comes with the predicate that it equals a number."""
    system = System()
    bits = [system.latch(f"bit{n}") for n in range(width)]

    def equals(number):
        return system.circuit.all(bit ^ (~number >> n & 1) for n, bit in enumerate(bits))

    carry = equals(last) ^ 1
    for bit in bits:
        system.next[bit] = system.circuit.xor(bit, carry)
        carry = system.circuit.and_(carry, bit)
    return system, equals


def depth_of(system, target):
    """The fewest steps of a run whose last step has the target true: 1 if the very first can. None if no run has."""
    for depth, _, value in _steps(system):
        if value(target):
            return depth
    return None


def reachable_states(system):
    """Each state, as the set of its true latches, in which some run starts an allowed step."""
    return {state for _, state, _ in _steps(system)}


def _steps(system):
    """Every allowed step from every reachable state, breadth first: its depth, its state and its literals' values."""
    free = [latch for latch, initial in system.initial.items() if initial is None]
    fixed = frozenset(latch for latch, initial in system.initial.items() if initial)
    choices = [chosen for chosen in _subsets(system.inputs) if len(chosen.intersection(system.exclusive)) <= 1]
    layer = [fixed | chosen for chosen in _subsets(free)]
    seen = set(layer)
    for depth in itertools.count(1):
        following = []
        for state, chosen in itertools.product(layer, choices):
            value = _valuation(system.circuit.gates, state | chosen)
            if all(map(value, system.constraints)):
                yield depth, state, value
                successor = frozenset(latch for latch in system.initial if value(system.next[latch]))
                if successor not in seen:
                    seen.add(successor)
                    following.append(successor)
        if not following:
            return
        layer = following


def _subsets(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in itertools.combinations(items, size)]


def _valuation(gates, true_variables):
    known = {}

    def value(literal):
        node = literal >> 1
        if node not in known:
            known[node] = all(map(value, gates[node])) if gates[node] else 2 * node in true_variables
        return known[node] != bool(literal & 1)

    return value

"""An M/M/1/k queue at intensity ρ. Each formula takes a number, an array or a Pyomo expression.

The textbook closed forms are 0/0 at ρ = 1, where congested lanes sit. These ratios of finite sums are smooth.
"""

from so_pyomo.modelling.problem import Value


def power_sums(intensity: Value, count: int) -> tuple[Value, Value, Value]:
    """Return Σ ρⁿ, Σ nρⁿ and Σ n²ρⁿ over 0 <= n < count, in O(log count) operations by doubling."""
    if count == 1:
        return 1, 0, 0
    half = count // 2
    plain, linear, square = power_sums(intensity, half)
    power = intensity**half
    square = square * (1 + power) + power * (2 * half * linear + half**2 * plain)
    linear = linear * (1 + power) + half * power * plain
    plain = plain * (1 + power)
    if count % 2:
        last = count - 1
        power = intensity**last
        return plain + power, linear + last * power, square + last**2 * power
    return plain, linear, square


def full_probability(intensity: Value, capacity: int) -> Value:
    """Return P(N = k)."""
    return intensity**capacity / power_sums(intensity, capacity + 1)[0]


def mean_length(intensity: Value, capacity: int) -> Value:
    """Return E[N] (Chen, Eq. 10)."""
    plain, linear, _ = power_sums(intensity, capacity + 1)
    return linear / plain


def sojourn_moments(intensity: Value, capacity: int, service_time: Value) -> tuple[Value, Value]:
    """Return E[T] and E[T²] (Chen, Eq. 30). A vehicle that finds n ahead of it stays for n + 1 services."""
    plain, linear, square = power_sums(intensity, capacity)
    return service_time * (linear / plain + 1), service_time**2 * ((square + 3 * linear) / plain + 2)

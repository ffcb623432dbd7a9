"""A crop through its life. `crop` is (a, b, c, k1, k2, k3, q) and `x` the share of the season gone.

The initial, vegetative and flowering stages end at a, b and c. The crop coefficient is k1 at
first, k2 while flowering and k3 at harvest. Stress begins below the share q of the soil's capacity.
"""

from drycast_kernels.compile import Floats, jit


@jit
def crop_coefficient(x: float, crop: Floats) -> float:
    """Kc: the broken line through (0, k1), (a, k1), (b, k2), (c, k2) and (1, k3)."""
    a, b, c, k1, k2, k3 = crop[0], crop[1], crop[2], crop[3], crop[4], crop[5]
    if x <= a:
        return float(k1)
    if x <= b:
        return float(k1 + (k2 - k1) * (x - a) / (b - a))
    if x <= c:
        return float(k2)
    return float(k2 + (k3 - k2) * (x - c) / (1 - c))


@jit
def critical_share(x: float, crop: Floats) -> float:
    """The share of the soil's capacity below which the crop is stressed. Roots deepen until b."""
    return float(crop[6] * min(1.0, 0.1 + 0.9 * x / crop[1]))


@jit
def growth_stage(x: float, crop: Floats) -> int:
    """0 initial, 1 vegetative, 2 flowering, 3 ripening."""
    return int(x > crop[0]) + int(x > crop[1]) + int(x > crop[2])


@jit
def lis_stage(x: float) -> int:
    """The stages by which NASA LIS reports its totals, the same for every crop."""
    percent = int(100 * x + 0.5)
    return int(percent >= 17) + int(percent >= 44) + int(percent >= 75)

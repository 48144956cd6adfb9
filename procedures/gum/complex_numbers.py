"""Complex arithmetic on pairs of reals, so that one set of formulas serves values, slopes and trials."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from .expression import Arithmetic

# A Decimal, an uncertain real of GTC, or an array of trials. No static type covers the arithmetic of all three.
Part = Any
_MOST_MULTIPLIED = 64


@dataclass(frozen=True)
class Complex:
    re: Part
    im: Part

    __array_ufunc__ = None  # makes an array leave `array * Complex` to this class

    def __neg__(self) -> "Complex":
        return Complex(-self.re, -self.im)

    def __add__(self, other: "Complex | Part") -> "Complex":
        if isinstance(other, Complex):
            return Complex(self.re + other.re, self.im + other.im)
        return Complex(self.re + other, self.im)

    __radd__ = __add__

    def __sub__(self, other: "Complex | Part") -> "Complex":
        if isinstance(other, Complex):
            return Complex(self.re - other.re, self.im - other.im)
        return Complex(self.re - other, self.im)

    def __rsub__(self, other: Part) -> "Complex":
        return Complex(other - self.re, -self.im)

    def __mul__(self, other: "Complex | Part") -> "Complex":
        if isinstance(other, Complex):
            return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
        return Complex(self.re * other, self.im * other)

    __rmul__ = __mul__

    def __truediv__(self, other: "Complex | Part") -> "Complex":
        if isinstance(other, Complex):
            return self * other.conjugate() / other.squared_magnitude()
        return Complex(self.re / other, self.im / other)

    def __rtruediv__(self, other: Part) -> "Complex":
        return self.conjugate() * other / self.squared_magnitude()

    def conjugate(self) -> "Complex":
        return Complex(self.re, -self.im)

    def squared_magnitude(self) -> Part:
        return self.re * self.re + self.im * self.im


class _Functions:
    """Each takes complex arguments, and is built from the real functions."""

    def __init__(self, real: Arithmetic[Part]) -> None:
        self.real = real.functions
        self.zero, self.one, self.two, self.ten = (real.number(Decimal(n)) for n in (0, 1, 2, 10))

    def lifted(self, x: Complex | Part) -> Complex:
        return x if isinstance(x, Complex) else Complex(x, self.zero)

    def polar(self, magnitude: Part, phase: Part) -> Complex:
        return Complex(magnitude * self.real["cos"](phase), magnitude * self.real["sin"](phase))

    def abs(self, z: Complex) -> Part:
        return self.real["magnitude"](z.squared_magnitude())

    def arg(self, x: Complex | Part) -> Part:
        z = self.lifted(x)
        return self.real["phase"](z.im, z.re)

    def exp(self, z: Complex) -> Complex:
        return self.polar(self.real["exp"](z.re), z.im)

    def log(self, z: Complex) -> Complex:
        return Complex(self.real["log"](z.squared_magnitude()) / self.two, self.arg(z))

    def log10(self, z: Complex) -> Complex:
        return self.log(z) / self.real["log"](self.ten)

    def sqrt(self, z: Complex) -> Complex:
        return self.polar(self.real["sqrt"](self.abs(z)), self.arg(z) / self.two)

    def cos(self, z: Complex) -> Complex:
        return (self.exp(Complex(-z.im, z.re)) + self.exp(Complex(z.im, -z.re))) / self.two

    def sin(self, z: Complex) -> Complex:
        twice_i_sin = self.exp(Complex(-z.im, z.re)) - self.exp(Complex(z.im, -z.re))
        return Complex(twice_i_sin.im, -twice_i_sin.re) / self.two

    def tan(self, z: Complex) -> Complex:
        return self.sin(z) / self.cos(z)

    def pow(self, base: Complex | Part, exponent: Part) -> Complex:
        is_constant = isinstance(exponent, Real | Decimal)
        if not is_constant or abs(exponent) > _MOST_MULTIPLIED or exponent != int(exponent):
            return self.exp(self.log(self.lifted(base)) * exponent)
        power = self.lifted(self.one)
        for _ in range(abs(int(exponent))):  # unlike the logarithm, this also holds at zero
            power = power * base
        return power if exponent >= 0 else self.one / power


def with_complex(real: Arithmetic[Part]) -> Arithmetic[Part]:
    """`real` also has `magnitude`, the root of a sum of squares, and `phase`, an atan2."""
    functions = _Functions(real)

    def either(name: str) -> Callable[..., Complex | Part]:
        of_complex, of_real = getattr(functions, name), real.functions[name]

        def call(*arguments: Complex | Part) -> Complex | Part:
            if any(isinstance(argument, Complex) for argument in arguments):
                return of_complex(*arguments)
            return of_real(*arguments)

        return call

    extended = {
        name: either(name) for name in ("abs", "exp", "log", "log10", "sqrt", "cos", "sin", "tan", "pow")
    }
    added: dict[str, Callable[..., Complex | Part]] = {
        "re": lambda x: functions.lifted(x).re,
        "im": lambda x: functions.lifted(x).im,
        "conj": lambda x: x.conjugate() if isinstance(x, Complex) else x,
        "arg": functions.arg,
        "polar": functions.polar,
        "complex": Complex,
    }
    return Arithmetic(real.number, {**real.functions, **extended, **added})

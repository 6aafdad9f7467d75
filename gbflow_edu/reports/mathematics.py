"""A problem as mathematics. Each equation is called on symbols, which write down what is done to them."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import equations as eq
from ..formats import KNOWN
from ..models.formulation import Formulation
from ..text import counted

_SYMBOLS = {
    **{name: f"{name[0]}_{name[1]}" for name in ("po", "qo", "vs", "vr", "Vs", "Vr", "pg", "qg", "pd", "qd")},
    **{"p": "p_s", "q": "q_s", "K": r"\tilde K", "tap": "t", "smax": r"s^{\max}", "V_from": "V_i"},
    **{"theta": r"\theta_l", "theta_l": r"\theta_l", "theta_from": r"\theta_i", "theta_to": r"\theta_j"},
    **{"theta_min": r"\theta^{\min}", "theta_max": r"\theta^{\max}", "shift": r"\varphi"},
    **{
        "sin_theta": r"\sin\theta_l",
        "cos_theta": r"\cos\theta_l",
        "pd_flexible": "p_d",
        "qd_flexible": "q_d",
    },
    **{"charge": "c", "discharge": "d", "level": "e_t", "before": "e_{t-1}", "power": "P"},
    **{"efficiency": r"\eta", "hours": r"\Delta t"},
}
_SUM, _PRODUCT, _ATOM = range(3)


def _operator(pattern: str, left: int, right: int, result: int) -> tuple[Callable[[Any, Any], "Tex"], ...]:
    def apply(a: Any, b: Any) -> "Tex":
        return Tex(pattern % (Tex.of(a, left), Tex.of(b, right)), result)

    return apply, lambda b, a: apply(a, b)


class Tex:
    """An expression's LaTeX, and how tightly it binds."""

    def __init__(self, text: str, binding: int = _ATOM) -> None:
        self.text, self.binding = text, binding

    @staticmethod
    def of(value: Any, binding: int = _SUM) -> str:
        if not isinstance(value, Tex):
            return f"{value:g}"
        return value.text if value.binding >= binding else rf"\left({value.text}\right)"

    __add__, __radd__ = _operator("%s + %s", _SUM, _SUM, _SUM)
    __sub__, __rsub__ = _operator("%s - %s", _SUM, _PRODUCT, _SUM)
    __mul__, __rmul__ = _operator(r"%s\,%s", _PRODUCT, _PRODUCT, _PRODUCT)
    _over, __rtruediv__ = _operator(r"\frac{%s}{%s}", _SUM, _SUM, _PRODUCT)

    def __truediv__(self, divisor: Any) -> "Tex":
        factor = rf"\,{Tex.of(divisor)}"
        if self.binding == _PRODUCT and self.text.endswith(factor):  # as R does in (34)
            return Tex(self.text.removesuffix(factor), _PRODUCT)
        return self._over(divisor)

    def __pow__(self, power: Any) -> "Tex":
        base = Tex.of(self, _ATOM)
        return Tex(
            f"{{{base}}}^{{{Tex.of(power)}}}" if "^" in base else f"{base}^{{{Tex.of(power)}}}", _PRODUCT
        )

    def __neg__(self) -> "Tex":
        return Tex(f"-{Tex.of(self, _PRODUCT)}", _SUM)

    def __abs__(self) -> "Tex":
        return Tex(f"|{self.text}|")

    def __array_ufunc__(self, function: np.ufunc, method: str, *arguments: Any) -> "Tex":
        name = function.__name__.replace("maximum", "max")
        return Tex(rf"\operatorname{{{name}}}({', '.join(map(Tex.of, arguments))})")


class _Symbols(eq.Branch):
    def __getattr__(self, name: str) -> Tex:
        return Tex(_SYMBOLS.get(name, name if len(name) == 1 else _words(name)))


def latex(stated: Formulation) -> str:
    """The objective, the variables with their ranges, and each constraint under its name."""
    variables, added, has_terms = stated.backend.edits()
    symbols = {name: getattr(_Symbols(), name).text for name in stated.variables if "free_" not in name}
    symbols |= {"theta": r"\theta"} if "theta" in symbols else {}
    lines = {
        "minimise": _objective(stated) + (" + " + _words("added terms")) * has_terms,
        "over": r",\ ".join([*symbols.values(), *map(_words, variables)]),
        "subject to": "",
    }
    for name, (labels, equation) in stated.constraints.items():
        if len(labels) and equation and name not in added:
            on_some = equation in KNOWN and len(labels) < len(stated.branches)
            where = r"\quad " + _words(f"({counted(len(labels), 'branch')})") if on_some else ""
            lines[re.sub(r"^block_\d+", "blocks", name)] = _relation(stated, name, equation) + where
    for name, (_, bounds) in stated.variables.items():
        if name not in ("po", "qo", "theta") and np.isfinite(np.hstack(bounds)).any():
            lines[f"{name.replace('theta_l', 'angle')} range"] = r"#^{\min} \le # \le #^{\max}".replace(
                "#", symbols[name]
            )
    if "theta" in symbols:
        lines["reference"] = r"\theta = \theta_0\ " + _words("at one bus of each island")
    lines |= {
        f"your {name}": _words(counted(count, "added constraint")) for name, count in added.items() if count
    }
    rows = (rf"{_words(name)} & \displaystyle {text}" for name, text in lines.items())
    return "$$\n\\begin{array}{ll}\n" + " \\\\[3pt]\n".join(rows) + "\n\\end{array}\n$$"


def _objective(stated: Formulation) -> str:
    symbols, curves = _Symbols(), stated.given.curves
    polynomial = not curves["cost"].piecewise.size and len(curves["cost"].coefficients) == 3
    cost = (
        eq.polynomial_cost(symbols.pg, list(map(Tex, (r"\alpha", r"\beta", r"\gamma"))))
        if polynomial
        else Tex("f(p_g)")
    )
    goal = Tex(rf"\textstyle\sum_g {Tex.of(cost, _PRODUCT)}")
    for name, term in [("q_cost", r"\sum_g f_q(q_g)"), ("dc_cost", r"\sum f(p_\text{dc})")]:
        goal = goal if curves[name].missing.all() else goal + Tex(term)
    goal = eq.objective(goal, Tex(r"\sum_n u\,p_d")) if stated.given.flexible_p.size else goal
    goal = Tex(_words("active losses")) if stated.options.objective == "losses" else goal
    goal = goal + Tex(r"\xi \sum_l |q_o|") if stated.options.penalty else goal
    return goal.text if stated.weights is None else rf"\textstyle\sum_t w_t\,\Delta t\,{Tex.of(goal, _ATOM)}"


def _relation(stated: Formulation, name: str, equation: Any) -> str:
    if isinstance(equation, str):
        return _words(equation)
    if name.endswith("_receiving"):
        return _words("the same, at the receiving end")
    symbols, nothing = _Symbols(), {} if stated.has_losses else {"po": _Zero("0"), "qo": _Zero("0")}
    bus = _Symbols(
        p=symbols.pg, q=symbols.qg, G=Tex("G_n"), B=Tex("B_n"), V=Tex("V" if stated.convex else "v^2")
    )
    if "charge" in stated.variables:
        bus.pd = symbols.pd + symbols.charge - symbols.discharge
    bus.sent, bus.received = (
        lambda x, way=way: Tex(rf"\sum_\text{{{way}}} {Tex.of(x, _PRODUCT)}") for way in ("out", "in")
    )
    branch = _Symbols(**nothing, **({} if stated.convex else {"Vs": symbols.vs**2, "Vr": symbols.vr**2}))
    try:
        parameters = [p.name for p in inspect.signature(equation).parameters.values() if p.default is p.empty]
        arguments = (
            [bus, branch] if name in stated.balances else [getattr(symbols, each) for each in parameters]
        )
        relation = equation(*([branch] if len(arguments) == 1 else arguments))
        if isinstance(relation, eq.RotatedCone):
            first, *rest = (term**2 for term in relation.terms)
            return rf"{Tex.of(sum(rest, first))} \le {Tex.of(relation.x * relation.y)}"
        if isinstance(relation, eq.Relation):
            return (" = " if isinstance(relation, eq.Equal) else r" \le ").join(map(Tex.of, relation))
        return r" \le ".join(map(Tex.of, (*relation[0], relation[1].right)))
    except (TypeError, ValueError):  # A user's equation may hold arrays, which have no short form.
        return _words("an equation of your own")


class _Zero(Tex):
    def __rsub__(self, other: Any) -> Any:
        return other


def _words(text: str) -> str:
    """Text, kept from being read as LaTeX or HTML."""
    return r"\text{" + re.sub(r"[^\w ,.:()+='-]|_", " ", str(text)) + "}"

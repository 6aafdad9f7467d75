"""State an optimal power flow on a backend: the variables, the equations of a format, and the objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import equations as eq
from ..backends.base import Backend, Reusable
from ..errors import CaseError
from ..formats import Row
from ..network.grid import Grid
from ..physics.admittance import Flows
from .data import Data, data_of
from .scaling import natural_size, rating_size

if TYPE_CHECKING:
    from .options import Options

FREE = eq.Bounds(-np.inf, np.inf)
CONIC_SOLVERS = ("clarabel", "ecos", "scs")
SMOOTH_SOLVERS = ("ipopt", "pyomo")
#: Parts of a sum over the network. Each is a vector, with the bus at which each of its entries counts.
Terms = list[tuple[np.ndarray, Any]]


class Reading(NamedTuple):
    """What a solved model says of the network."""

    vm: np.ndarray
    va: np.ndarray
    flows: Flows
    branch: eq.Branch  # with what the gaps (41) and (42) need
    rank_gap: float | None = None  # of a semidefinite model


class Formulation(ABC):
    """What every model shares: generation, demand, DC lines and cost. A subclass adds the network.

    ``injection`` is further active power into each bus, as from a battery. ``weights`` multiply the part of
    the objective that belongs to each bus.
    """

    # The properties of a model. A subclass declares those that differ.
    #: Its row of branch equations, or its rows by format number.
    rows: Mapping[int, Row] | Row = ()
    #: The default first.
    solvers: tuple[str, ...] = CONIC_SOLVERS + SMOOTH_SOLVERS
    convex = has_angles = has_reactive = has_losses = True
    #: Whether every AC operating point satisfies the model, so that its optimum is a lower bound.
    is_bound = False
    in_paper = False
    #: Whether its variables go by element, so that a reduced first pass, and periods side by side, suit it.
    by_element = True

    #: The names of the active and any reactive balance, whose sensitivities are the prices.
    balances: tuple[str, ...]
    #: Demand by bus, net of any injection.
    pd: Any
    #: The most that is added to the objective only to choose among equally good answers.
    tie_break = 0.0

    def __init__(
        self, grid: Grid, options: "Options", backend: Backend, injection: Any = None, weights: Any = None
    ) -> None:
        grid.require_optimisable(costs=options.objective == "cost")
        self.grid, self.options, self.backend, self.weights = grid, options, backend, weights
        self.buses, self.branches, self.everywhere = (
            grid.bus["label"],
            grid.branch["label"],
            np.arange(grid.size),
        )
        #: By name: each variable's labels and bounds, and each constraint's labels and equation.
        self.variables: dict[str, tuple[np.ndarray, eq.Bounds]] = {}
        self.constraints: dict[str, tuple[np.ndarray, Any]] = {}
        #: The constraints that state limits, each with its kind of limit.
        self.limits: dict[str, str] = {}
        self.notes: list[str] = []
        self.losses: Terms = []
        self.penalties: Terms = []
        self.given = data_of(grid, options.penalty)
        self.data = {name: backend.parameter(name, *entry) for name, entry in self.given.parameters.items()}
        #: Where the case sets none, only the ±90° of (3) and (40) would be left, which seldom bind.
        self.without_angle_limits = backend.reduced and np.isinf([grid.angle_min, grid.angle_max]).all()
        self._generators()
        self._demand()
        if injection is not None:
            self.pd = self.pd - injection
        self._dc_lines()
        self.network()
        self.limit(grid.rated)
        self.scale = self._scale_of(self.given)
        priced = self._priced() if options.objective == "cost" else {}
        self._costs = [term for name, (at, output) in priced.items() for term in self._cost(name, at, output)]
        self.objective = self.objective_over()
        backend.minimise(self.objective, self.scale)

    @abstractmethod
    def network(self) -> None:
        """State the voltages, the flows and the power balance."""

    @abstractmethod
    def limit(self, rated: np.ndarray) -> None:
        """State the ratings of these branches, in place of any before."""

    @abstractmethod
    def read(self) -> Reading:
        """For a model that was stated on a solver's numbers, so that its quantities are plain arrays."""

    def renew(self, given: Data) -> None:
        """Take data of the same shape, keeping the model and whatever a user has added to it."""
        assert isinstance(self.backend, Reusable)
        self.backend.scale = self._scale_of(given)
        before, self.given = self.given, given
        for name, parameter in given.parameters.items():
            self.backend.set_parameter(name, parameter.value)
        for name in given.ranges.keys() & self.variables:
            if not np.array_equal(given.ranges[name], before.ranges[name]):
                self.backend.set_bounds(name, given.ranges[name], given.starts[name])
        if ((given.grid.rated != before.grid.rated) | (given.rating_sizes != before.rating_sizes)).any():
            self.limit(given.grid.rated)

    def variable(self, name: str, labels: np.ndarray, bounds: eq.Bounds, start: Any, scale: Any = 1) -> Any:
        self.variables[name] = labels, bounds
        return self.backend.variable(name, labels, bounds, start, scale)

    def require(self, name: str, labels: np.ndarray, equation: Callable[..., Any], *arguments: Any) -> None:
        self.record(name, labels, equation, equation(*arguments))

    def record(self, name: str, labels: np.ndarray, equation: Any, relation: Any) -> None:
        """State a relation. ``equation`` is what to print for it: a function of ``equations``, or words."""
        self.constraints[name] = labels, equation
        self.backend.require(name, labels, relation if len(labels) else None)

    def at_buses(self, positions: np.ndarray, vector: Any) -> Any:
        return self.backend.product(self.grid.onto_buses(positions), vector) if len(positions) else 0

    def supply(self) -> list[Any]:
        """The active and the reactive power that generators and DC lines put into each bus."""
        grid, totals = self.grid, []
        for output, (at_from, at_to) in zip((self.pg, self.qg), self.dc, strict=True):
            total = self.at_buses(grid.at, output)
            if len(grid.dc_start):
                total = total + self.at_buses(grid.dc_start, at_from) + self.at_buses(grid.dc_end, at_to)
            totals.append(total)
        return totals

    def magnitudes(self) -> Any:
        bounds = eq.voltage_range(self.grid.vmin, self.grid.vmax)
        return self.variable("v", self.buses, bounds, np.clip(1, *bounds))

    def angles(self, bounds: eq.Bounds) -> tuple[Any, Any]:
        """The buses' angles and the branches', tied by (3)."""
        grid, is_reference = self.grid, np.zeros(self.grid.size, bool)
        is_reference[grid.references] = True
        fixed = eq.angle_range(is_reference, grid.flat_angles)
        self.theta = theta = self.variable("theta", self.buses, fixed, grid.flat_angles)
        difference = eq.branch_angle(None, theta[grid.start], theta[grid.end], grid.shift).right
        if self.without_angle_limits:
            return theta, difference
        self.variables["theta_l"] = self.branches, bounds
        theta_l = self.backend.defined("theta_l", self.branches, bounds, difference)
        self.record("eq3", self.branches, eq.branch_angle, eq.Equal(theta_l, difference))
        return theta, theta_l

    def objective_over(self, buses: range | None = None) -> Any:
        """The objective, with its weights; or without them, the part of it that belongs to some buses."""

        def total(terms: Terms) -> Any:
            if buses is not None:
                parts = [
                    (vector, np.flatnonzero((at >= buses.start) & (at < buses.stop))) for at, vector in terms
                ]
                vectors = [vector[rows] for vector, rows in parts if rows.size]
            else:
                vectors = [v if self.weights is None else self.weights[at] * v for at, v in terms if len(at)]
            return sum(map(self.backend.total, vectors))

        if self.options.objective == "losses":
            on_dc_lines = self.grid.dc_start, -sum(self.dc[0])
            return total([*self.losses, on_dc_lines]) * self.grid.base + total(self.penalties)
        return eq.objective(total(self._costs), total(self._values)) + total(self.penalties)

    def settle(self) -> tuple[dict[str, np.ndarray], float]:
        """Of a solved model: what each generator and each DC line costs in $/h, and the objective.

        A solver may pass a limit by its tolerance. For a very costly generator that would show in the cost,
        so an output within that tolerance of its range is priced at the limit.
        """
        costs, priced = {}, self._priced()
        for name, (_, output) in priced.items():
            inside = np.clip(output, *self.given.ranges["pg"]) if name == "cost" else output
            costs[name] = self.given.curves[name](np.where(abs(inside - output) < 1e-6, inside, output))
        self._costs = [(at, costs[name]) for name, (at, _) in priced.items()]
        return costs, float(self.objective_over())

    def _power(self, name: str, labels: np.ndarray, reactive: bool = False) -> Any:
        if not len(labels) or (reactive and not self.has_reactive):
            return np.zeros(len(labels))
        bounds = self.given.ranges[name]
        size = natural_size(np.maximum(abs(bounds.lower), abs(bounds.upper)))
        return self.variable(name, labels, bounds, self.given.starts[name], size)

    def _generators(self) -> None:
        labels, loads, smax = self.grid.generator["label"], self.given.loads, self.grid.smax
        self.pg = self._power("pg", labels)
        self.qg = self._power("qg", labels, reactive=True)
        if loads.size and self.has_reactive:
            ratio = self.pg[loads], self.qg[loads], self.data["qg_per_pg"]
            self.require("load_power_factor", labels[loads], eq.constant_power_factor, *ratio)
        if (rows := np.flatnonzero(np.isfinite(smax))).size:
            size, self.limits["inverter_limit"] = rating_size(smax[rows]), "smax"
            sides = self.pg[rows] / size, self.qg[rows] / size, np.maximum(smax[rows] / size, 1e-9)
            self.require("inverter_limit", labels[rows], eq.inverter_limit, *sides)

    def _demand(self) -> None:
        self.pd, self.qd, self._values = self.data["pd"], self.data["qd"], []
        active, reactive = self.given.flexible_p, self.given.flexible_q
        if active.size:
            served = self._flexible("pd", active, eq.active_demand_range)
            self.pd = self.pd + self.at_buses(active, served)
            self.qd = self.qd + self.at_buses(active, self.data["qd_per_pd"] * served)
            self._values = [(active, self.data["value"] * served)]
        if reactive.size and self.has_reactive:
            served = self._flexible("qd", reactive, eq.reactive_demand_range)
            self.qd = self.qd + self.at_buses(reactive, served)

    def _flexible(self, name: str, rows: np.ndarray, within: Any) -> Any:
        served = self.variable(f"{name}_flexible", self.buses[rows], FREE, 0)
        lower, upper = within(served, self.data[f"{name}_min"], self.data[f"{name}_max"])
        self.record(f"eq{within.number}_lower", self.buses[rows], within, lower)
        self.record(f"eq{within.number}_upper", self.buses[rows], None, upper)
        return served

    def _dc_lines(self) -> None:
        grid, labels = self.grid, self.grid.dc_line["label"]
        self.dc_p = sent = self._power("dc_p", labels)
        reactive = [self._power(name, labels, reactive=True) for name in ("dc_q_from", "dc_q_to")]
        #: What each DC line injects: active, then reactive power, each at its from and its to bus.
        self.dc = [-sent, grid.dc_received(sent)], reactive

    def _priced(self) -> dict[str, tuple[np.ndarray, Any]]:
        outputs = {"cost": (self.grid.at, self.pg), "dc_cost": (self.grid.dc_start, self.dc_p)}
        return outputs | {"q_cost": (self.grid.at, self.qg)} if self.has_reactive else outputs

    def _scale_of(self, given: Data) -> float:
        """The size of the objective's slopes, once its costs are known to suit the model."""
        grid, active = given.grid, given.curves["cost"]
        weight = 1 if self.weights is None else float(self.weights.mean())
        if self.options.objective == "losses":
            return grid.base * weight
        grid.require_optimisable(costs=True)
        if active.missing.any():
            whose = f"generator {active.labels[active.missing][0]} has no cost"
            raise CaseError(f"{grid.network.name}: {whose}; give it one, or use objective='losses'")
        for name in self._priced():
            given.curves[name].require_modelled(self.convex)
        return (given.price or grid.base / 100) * weight

    def _cost(self, name: str, at: np.ndarray, output: Any) -> Terms:
        curves, data = self.given.curves[name], self.data
        if curves.missing.all():
            return []
        powers = reversed(range(len(curves.coefficients)))
        terms = [(at, eq.polynomial_cost(output, [data[f"{name}_{power}"] for power in powers]))]
        if (rows := curves.piecewise).size:
            height = self.variable(f"piecewise_{name}", curves.labels[rows], FREE, 0)
            line = output[rows[curves.owner]], data[f"{name}_slope"], data[f"{name}_intercept"]
            segments = np.arange(len(curves.owner))
            self.require(f"piecewise_{name}_lines", segments, eq.cost_segment, *line, height[curves.owner])
            terms.append((at[rows], data[f"{name}_unit"] * height))
        return terms

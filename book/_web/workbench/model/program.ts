// A second-order cone program, built row by row. An answer is checked against the rows before it is used.

import { type Affine, accumulate, constant, evaluate, minus, plus, sum, times } from "./affine.ts";
import type { Kind } from "./relations.ts";
import { solveAtAnySize } from "./rescaling.ts";

// Rounding can stall the solver just short of its gap. Another scale takes it along another path.
const ATTEMPTS = [
  { gap: 1e-8, scale: 1 },
  { gap: 1e-7, scale: 10 },
  { gap: 1e-7, scale: 0.1 },
  { gap: 1e-6, scale: 100 },
  { gap: 1e-6, scale: 0.01 },
];

export interface Optimum {
  /** The objective, without its constant. */
  objective: number;
  value(expression: Affine): number;
  /** How fast the objective falls as the constant of this equality grows. */
  multiplier(equality: number): number;
}

export type Failure = "infeasible" | "stalled";

export class Program {
  #curvature: number[] = [];
  #cost = constant(0);
  #zero: Affine[] = [];
  #nonnegative: Affine[] = [];
  #cones: Affine[][] = [];

  /** A new variable, which the solver sees in multiples of `unit`. */
  variable(unit = 1, lower = -Infinity, upper = Infinity): Affine {
    const index = this.#curvature.push(0) - 1;
    const variable = { terms: new Map([[index, unit]]), constant: 0 };
    this.bound(times(1 / unit, variable), lower / unit, upper / unit);
    return variable;
  }

  bound(expression: Affine, lower: number, upper: number): void {
    if (lower === upper) {
      this.equate(minus(expression, constant(lower)));
      return;
    }
    if (lower > -Infinity) this.#nonnegative.push(minus(expression, constant(lower)));
    if (upper < Infinity) this.#nonnegative.push(minus(constant(upper), expression));
  }

  /** Hold an expression at zero. Returns the equality's number. */
  equate(expression: Affine): number {
    return this.#zero.push(expression) - 1;
  }

  require(kind: Kind, [x, y, ...terms]: Affine[]): void {
    if (kind === "zero") this.equate(x);
    else if (kind === "nonnegative") this.#nonnegative.push(x);
    else if (!x.terms.size && !y.terms.size)
      this.#cones.push([constant(Math.sqrt(x.constant * y.constant)), ...terms]);
    else this.#cones.push([plus(x, y), minus(x, y), ...terms.map((term) => times(2, term))]);
  }

  charge(price: number, expression: Affine): void {
    accumulate(this.#cost, price, expression);
  }

  /** Add ½·curvature·variable² to the objective. */
  chargeSquare(curvature: number, variable: Affine): void {
    for (const [index, unit] of variable.terms) this.#curvature[index] += curvature * unit ** 2;
  }

  /** `size` is that of a typical slope of the objective. */
  solve(size: number): Optimum | Failure {
    const rows = [...this.#zero, ...this.#nonnegative, ...this.#cones.flat()];
    const soc = this.#cones.map((cone) => cone.length);
    const cones = { zero: this.#zero.length, nonneg: this.#nonnegative.length, soc };
    for (const { gap, scale } of ATTEMPTS) {
      const unit = size * scale;
      const curvature = this.#curvature.map((value) => value / unit);
      const slope = curvature.map((_, index) => (this.#cost.terms.get(index) ?? 0) / unit);
      const { status, x, z } = solveAtAnySize({ curvature, slope, rows, cones }, gap);
      if (status === "infeasible") return status;
      if (status === "optimal" && x && z) {
        const objective = unit * sum(x.map((value, k) => value * (slope[k] + (curvature[k] * value) / 2)));
        return {
          objective,
          value: (expression) => evaluate(expression, x),
          multiplier: (row) => z[row] * unit,
        };
      }
    }
    return "stalled";
  }

  /** The solver's tolerances are shares of `size`, so an objective far below that needs a second solve. */
  solveClosely(size: number): Optimum | Failure {
    const first = this.solve(size);
    if (typeof first === "string" || Math.abs(first.objective) > size / 10) return first;
    const second = this.solve(Math.max(Math.abs(first.objective), 1e-4 * size));
    return typeof second === "string" ? first : second;
  }
}

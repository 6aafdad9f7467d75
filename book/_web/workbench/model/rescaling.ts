// A relaxation may waste power in a current far larger than any real one. The solver then stops well short
// of the optimum, and calls it optimal. As in the library, the program is scaled to that answer and solved again.

import { type Affine, evaluate, minus, plus, times } from "./affine.ts";
import { type ConeProblem, clarabel, type Outcome } from "./clarabel.ts";

const LARGE = 100;
const MOST_RESCALINGS = 3;
// The gain from a still larger current is slight at first, and a wider gap would hide it.
const CLOSE_GAP = 1e-8;
const TOLERANCE = 1e-6;

/** An optimum that meets the rows, with the multipliers of the equalities; or else the solver's failure. */
export function solveAtAnySize(problem: ConeProblem, gap: number): Outcome {
  let scaled = problem;
  let columns = problem.slope.map(() => 1);
  for (let rescalings = 0; ; rescalings++) {
    const { status, x: at, z } = clarabel(scaled, rescalings ? CLOSE_GAP : gap);
    // A verdict of infeasibility would contradict the first solve.
    if (status !== "optimal" || !at || !z) return { status: rescalings ? "unknown" : status };
    const x = at.map((value, k) => value * columns[k]);
    if (!hasLargeSide(scaled, at)) return isMetBy(scaled, at) ? { status, x, z } : { status: "unknown" };
    if (rescalings === MOST_RESCALINGS) return { status: "unknown" };
    columns = x.map((value) => Math.max(Math.abs(value), 1));
    scaled = scaledTo(problem, x, columns);
  }
}

function conesOf({ rows, cones }: ConeProblem): Affine[][] {
  let end = cones.zero + cones.nonneg;
  return cones.soc.map((size) => {
    end += size;
    return rows.slice(end - size, end);
  });
}

/** The sides u and v of a cone u·v ≥ |t|² are the sum and the difference of its first two rows. */
function hasLargeSide(problem: ConeProblem, x: number[]): boolean {
  const varying = (row: Affine) => evaluate(row, x) - row.constant;
  return conesOf(problem).some(([first, second]) => varying(first) + Math.abs(varying(second)) > LARGE);
}

/** The same program, in which no variable and no side of a cone is above 1 at `x`. */
function scaledTo(problem: ConeProblem, x: number[], columns: number[]): ConeProblem {
  const cones = conesOf(problem).flatMap(([first, second, ...terms]) => {
    const sides = [plus(first, second), minus(first, second)];
    const sizes = sides.map((side) => Math.max(evaluate(side, x), 1));
    const [u, v] = sides.map((side, k) => times(0.5 / sizes[k], side));
    return [plus(u, v), minus(u, v), ...terms.map((term) => times((sizes[0] * sizes[1]) ** -0.5, term))];
  });
  const rows = [...problem.rows.slice(0, problem.cones.zero + problem.cones.nonneg), ...cones];
  return {
    curvature: problem.curvature.map((value, k) => value * columns[k] ** 2),
    slope: problem.slope.map((value, k) => value * columns[k]),
    rows: rows.map(({ terms, constant }) => ({
      terms: new Map([...terms].map(([k, weight]) => [k, weight * columns[k]])),
      constant,
    })),
    cones: problem.cones,
  };
}

function isMetBy(problem: ConeProblem, x: number[]): boolean {
  const at = (row: Affine) => evaluate(row, x);
  const { zero, nonneg } = problem.cones;
  return (
    problem.rows.slice(0, zero).every((row) => Math.abs(at(row)) <= TOLERANCE) &&
    problem.rows.slice(zero, zero + nonneg).every((row) => at(row) >= -TOLERANCE) &&
    conesOf(problem).every(
      ([head, ...rest]) => Math.hypot(...rest.map(at)) <= at(head) + TOLERANCE * (1 + at(head)),
    )
  );
}

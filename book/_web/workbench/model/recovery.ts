// An AC solution from a short sequence of cone programs: the method of chapter 9 and of `gb.recover`.
// The constants are the library's, and tests/workbench/test_recovery.py holds the two to the same rounds.

import * as eq from "../generated/equations.ts";
import rules from "../generated/recovery.json" with { type: "json" };
import { type Affine, combine, minus, sum } from "./affine.ts";
import { BranchFlow, type Limit, type Point, type Variables } from "./branchflow.ts";
import type { Grid } from "./grid.ts";
import { mismatches } from "./mismatch.ts";
import { generationCosts, readSolution, type Solution } from "./readout.ts";
import type { BranchData, BranchState, BranchVariable, Linear } from "./relations.ts";

// The library stops at the first AC point. The page shows prices, so it goes on until the flows stand still.
const SETTLING_ROUNDS = 10;
const SETTLED = 1e-6; // the share of the cost that the charges may still be worth

/** Null if no round reaches an AC solution. That proves nothing: the method is local. */
export function recover(grid: Grid, limit: Limit): Solution | null {
  let last = grid.lines.map((line) => flatStart(line.sending));
  let price = 0;
  let weights = last.map(() => rules.FIRST_WEIGHT);
  let angleWeights: number[] | null = null;
  let best: Solution | null = null;
  const history: number[] = [];

  while (history.length < rules.MAX_ROUNDS + (best ? SETTLING_ROUNDS : 0)) {
    const model = new BranchFlow(grid, eq.RELAXED, limit, true);
    const { program } = model;
    const unit = price || model.typicalPrice;
    const excesses: Affine[] = [];
    const misses = model.branches.map((b, k) => {
      const { sending, impedance } = grid.lines[k];
      const tangentCurrent = tangent(
        eq.series_current_squared,
        eq.series_current_squared_gradient,
        last[k],
        b,
      );
      excesses.push(minus(combine(current(sending), b), tangentCurrent));
      program.charge(unit * weights[k] * impedance, excesses[k]);

      const miss = minus(b.theta, tangent(eq.exact_angle, eq.exact_angle_gradient, last[k], b));
      if (!angleWeights || !impedance) {
        program.equate(miss);
        return miss;
      }
      const [over, under] = [0, 0].map(() => program.variable(impedance, 0));
      program.equate(minus(miss, minus(over, under)));
      for (const part of [over, under]) program.charge((unit * angleWeights[k]) / impedance, part);
      return miss;
    });

    const optimum = program.solve(
      model.typicalPrice * Math.sqrt(Math.max(1, ...weights, ...(angleWeights ?? []))),
    );
    if (typeof optimum === "string") {
      // The linearised angles may be all that is wrong. From here on they can be missed, at a price.
      if (angleWeights || best) break;
      angleWeights = last.map(() => rules.FIRST_ANGLE_WEIGHT);
      continue;
    }
    const point = model.read(optimum);
    last = point.sending;
    history.push(sum(generationCosts(grid, point)));
    if (isAC(grid, point)) {
      // At an optimum the flows stand still, and then the charges are worth nothing.
      const charges = sum(
        excesses.map((each, k) => unit * weights[k] * grid.lines[k].impedance * optimum.value(each)),
      );
      const settled =
        charges <=
        SETTLED * Math.max(sum(generationCosts(grid, point).map(Math.abs)), model.typicalPrice / 10);
      best = { ...readSolution(grid, point, limit), history, rounds: history.length, settled };
      if (settled) break;
    }
    // Where power is free, the charges must still count for something.
    price ||= Math.max(sum(point.priceP.map(Math.abs)) / point.priceP.length, model.typicalPrice / 10);
    const isSlack = last.map((b, k) => grid.lines[k].impedance * slack(b) > rules.SLACK);
    weights = grown(weights, isSlack, rules.GROWTH);
    if (history.length >= rules.PATIENCE && isSlack.includes(true)) {
      // Slack that lasts so long is moving from branch to branch, so the lowest weights rise too.
      const least = rules.SPREAD * Math.min(...weights);
      weights = weights.map((weight) => Math.min(Math.max(weight, least), rules.HEAVIEST));
    }
    const isMissed = misses.map(
      (miss, k) => Math.abs(optimum.value(miss)) > rules.SLACK * grid.lines[k].impedance,
    );
    angleWeights &&= grown(angleWeights, isMissed, rules.ANGLE_GROWTH);
  }
  return best;
}

function grown(weights: number[], where: boolean[], factor: number): number[] {
  return weights.map((weight, k) => Math.min(where[k] ? factor * weight : weight, rules.HEAVIEST));
}

/** With no flow and voltages of 1, the tangent of the exact angle is (21). */
function flatStart(data: BranchData): BranchState {
  return { ...data, p: 0, q: 0, po: 0, qo: 0, Vs: 1, Vr: 1, theta: 0 };
}

/** A function of a branch, to first order about `at`. */
function tangent(
  value: (b: BranchState) => number,
  gradient: (b: BranchState) => Linear,
  at: BranchState,
  b: Variables,
): Affine {
  const slopes = gradient(at);
  return combine({ ...slopes, constant: value(at) - applied(slopes, at) }, b);
}

/** The squared current w, from po = Rw and qo = Xw, of which one may say nothing. */
function current({ R, X }: BranchData): Linear {
  const squared = R ** 2 + X ** 2 || 1;
  return { po: R / squared, qo: X / squared };
}

const slack = (b: BranchState): number => applied(current(b), b) - eq.series_current_squared(b);

function applied(slopes: Linear, at: BranchState): number {
  return sum(Object.entries(slopes).map(([name, slope]) => slope * at[name as BranchVariable]));
}

function isAC(grid: Grid, point: Point): boolean {
  return (
    Math.max(...mismatches(grid, point, point.angles ?? [])) < rules.AC_TOLERANCE &&
    point.sending.every((b) => b.theta_min - rules.SLACK <= b.theta && b.theta <= b.theta_max + rules.SLACK)
  );
}

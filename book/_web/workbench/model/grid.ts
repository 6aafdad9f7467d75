// The energised part of a network, in per unit.

import { angle_difference_range } from "../generated/equations.ts";
import { sum } from "./affine.ts";
import { NoAnswer } from "./failure.ts";
import type { Branch, Bus, Generator, Network, Selection, Table } from "./network.ts";
import type { BranchData } from "./relations.ts";

export const SINGULAR = { buses: "bus", branches: "branch", generators: "generator" } as const;

export interface Line {
  row: Branch;
  /** The places of its buses in `Grid.buses`. */
  start: number;
  end: number;
  sending: BranchData;
  receiving: BranchData;
  /** Zero for a closed switch. */
  impedance: number;
  /** Its phase shift, in radians. */
  shift: number;
}

export interface Grid {
  /** In MVA. It fits the network, whatever the case's own base is, so that one tolerance serves all. */
  base: number;
  /** A power or a current times this is on the case's own base. */
  unit: number;
  buses: Bus[];
  lines: Line[];
  units: { row: Generator; at: number }[];
  /** The place of one bus in each island, whose angle is fixed. */
  references: Set<number>;
}

export function energised(network: Network): Grid {
  const isolated = new Set(network.buses.filter((bus) => bus.type === 4).map((bus) => bus.label));
  const closed = network.branches.filter(
    (row) => row.in_service && !isolated.has(row.from_bus) && !isolated.has(row.to_bus),
  );
  const running = network.generators.filter((row) => row.in_service && !isolated.has(row.bus));
  const island = islands(network.buses, closed);
  const supplied = new Set(running.map((unit) => island.get(unit.bus)));
  const isLive = (label: number) => supplied.has(island.get(label));
  refuseStranded(
    network.buses.filter((bus) => bus.type !== 4 && !isLive(bus.label) && (bus.pd_mw || bus.qd_mvar)),
  );
  if (!running.length) throw new NoAnswer("No generator is in service.");

  const buses = network.buses.filter((bus) => isLive(bus.label));
  const branches = closed.filter((row) => isLive(row.from_bus));
  const base = fittedBase(network.base_mva, buses, branches, running);
  const unit = base / network.base_mva;
  const place = (label: number) => buses.findIndex((bus) => bus.label === label);
  // As in the library, an impedance that rounding would swamp is a closed switch.
  const usual = usualImpedance(branches);
  const lines = branches.map((row) => {
    const impedance = Math.hypot(row.r_pu, row.x_pu);
    const isSwitch = impedance * unit < 1e-8 && impedance < Math.max(1e-8, 1e-6 * usual);
    const [R, X] = isSwitch ? [0, 0] : [row.r_pu * unit, row.x_pu * unit];
    const S = row.rate_mva / base;
    const shift = radians(row.shift_deg);
    const [lower, upper] = angle_difference_range(
      radians(row.angle_min_deg),
      radians(row.angle_max_deg),
      shift,
    );
    const shared = {
      R,
      X,
      S,
      theta_min: Math.max(lower, -Math.PI / 2),
      theta_max: Math.min(upper, Math.PI / 2),
    };
    return {
      row,
      start: place(row.from_bus),
      end: place(row.to_bus),
      // Current, unlike power, changes across the transformer.
      sending: { ...shared, G: row.g_from_pu / unit, B: row.b_from_pu / unit, K: (S * row.tap) ** 2 },
      receiving: { ...shared, G: row.g_to_pu / unit, B: row.b_to_pu / unit, K: S ** 2 },
      impedance: Math.hypot(R, X),
      shift,
    };
  });

  // As in the library: an island's reference bus, or else the bus of its largest generator.
  const candidates = [
    ...buses.filter((bus) => bus.type === 3).map((bus) => bus.label),
    ...running.toSorted((a, b) => b.pmax_mw - a.pmax_mw || a.bus - b.bus).map((unit) => unit.bus),
  ];
  const leaders = candidates.filter(
    (bus, index) => candidates.findIndex((other) => island.get(other) === island.get(bus)) === index,
  );
  const units = running.map((row) => ({ row, at: place(row.bus) }));
  return { base, unit, buses, lines, units, references: new Set(leaders.map(place)) };
}

export const radians = (degrees: number): number => (degrees * Math.PI) / 180;

function usualImpedance(branches: Branch[]): number {
  const impedances = branches.map((row) => Math.hypot(row.r_pu, row.x_pu)).sort((a, b) => a - b);
  return impedances[impedances.length >> 1] ?? 0;
}

/** As in the library: the power of ten below the MVA that must flow, unless far more can be traded. */
function fittedBase(given: number, buses: Bus[], branches: Branch[], running: Generator[]): number {
  const powers = [
    ...buses.flatMap((bus) => [Math.hypot(bus.pd_mw, bus.qd_mvar), Math.hypot(bus.gs_mw, bus.bs_mvar)]),
    ...branches.map((row) => Math.abs(row.b_from_pu + row.b_to_pu) * given),
    ...running.map((row) => Math.abs(Math.min(Math.max(0, row.pmin_mw), row.pmax_mw))),
  ].filter((power) => power > 0);
  const capacity = (0.1 * given) / (usualImpedance(branches) || given / 1000);
  if (!powers.length) powers.push(capacity);
  const total = sum(powers);
  const base = 10 ** Math.floor(Math.log10(Math.min(total, Math.max(100, total / powers.length))) + 1e-9);
  const traded = tradable(running, capacity);
  return base >= 100 || traded < 300 * base ? base : Math.min(100, 10 ** Math.floor(Math.log10(traded / 30)));
}

/** The MW that generators could sell to others that absorb power, as far as the branches could carry it. */
function tradable(running: Generator[], capacity: number): number {
  const within = (mw: number) => Math.min(Math.max(mw, 0), capacity);
  const taken = sum(running.map((row) => within(-row.pmin_mw)));
  return within(sum(running.map((row) => Math.min(within(row.pmax_mw), taken - within(-row.pmin_mw)))));
}

/** Such as "bus 4", or "branches 1, 2, 3, 4, 5 and 7 more". */
export function named(table: Table, labels: number[]): string {
  const shown = labels.length > 6 ? [...labels.slice(0, 5), `${labels.length - 5} more`] : labels;
  return `${labels.length > 1 ? table : SINGULAR[table]} ${new Intl.ListFormat("en-GB").format(shown.map(String))}`;
}

function islands(buses: Bus[], closed: Branch[]): Map<number, number | undefined> {
  const island = new Map<number, number | undefined>(buses.map((bus) => [bus.label, bus.label]));
  for (const branch of closed) {
    const [kept, joined] = [island.get(branch.from_bus), island.get(branch.to_bus)];
    for (const [bus, name] of island) if (name === joined) island.set(bus, kept);
  }
  return island;
}

function refuseStranded(stranded: Bus[]): void {
  if (!stranded.length) return;
  const labels = stranded.map((bus) => bus.label);
  const faults = labels.map((label): Selection => ({ table: "buses", label }));
  // Losses are never negative, so even the relaxation cannot balance an island that only takes power.
  const proved = sum(stranded.map((bus) => bus.pd_mw)) > 0;
  throw new NoAnswer(`No generator can reach the demand at ${named("buses", labels)}.`, proved, faults);
}

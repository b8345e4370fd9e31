// What the API says of meters.

import type { Interval } from "../types.js";

export interface Balance {
  address: string;
  unit: string;
  parent?: string;
  consumption: Interval;
  remainder?: Interval;
}

export interface Register {
  site: string;
  site_name: string;
  address: string;
  text: string;
  unit: string;
}

export type Verdict = "misreading" | "spike" | "unconfirmed" | "reset" | "jump" | "doubtful";
export type Action = "exchange" | "confirm" | "keep" | "omit" | "replace" | "reset" | "book";

export interface Finding extends Register {
  verdict: Verdict;
  time: string;
  until: string;
  value: number;
  previous: number;
  previous_time: string;
  booked: number;
}

export interface Correction extends Register {
  id: number;
  action: Action | "withdraw";
  verdict?: Verdict;
  time: string;
  previous: number;
  value: number;
  figure?: number;
  old_serial?: string;
  new_serial?: string;
  withdrawn: boolean;
  reason: string;
  by: string;
  at: string;
}

export interface LoadDay {
  from: string;
  values: (number | null)[];
  /** Where clocks change: each value's place on the clock, from 0 to 95. */
  slots?: number[];
}

export interface Load {
  unit: string;
  days: LoadDay[];
  weekdays: (number | null)[];
  weekends: (number | null)[];
  peak?: { from: string; value: number };
  base: number | null;
  known: number;
  interpolated: number;
}

export interface ReadingCheck {
  time: string;
  unit: string;
  last?: { time: string; value: number };
  doubts: string[];
  difference: number | null;
  per_day: number | null;
  usual: number | null;
}

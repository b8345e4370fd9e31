// What the API sends, as far as the pages use it. /api/v1/openapi.json describes all of it.

export type Quality = "good" | "stale" | "fault" | "unknown";
export type Severity = "warning" | "alarm";

export interface Point {
  address: string;
  kind: "signal" | "switch" | "measurement" | "setpoint" | "counter";
  unit: string;
  value: number | null;
  state: string | null;
  nominal: number | null;
  time: string | null;
  quality: Quality;
  flags: string[];
  states?: string[];
  reason?: string;
}

export interface Alarm {
  id: number;
  site: string;
  site_name: string;
  point: string;
  device: string;
  condition: string;
  facts: { subject?: string; value?: number; limit?: number; unit?: string; state?: string; detail?: string };
  severity: Severity;
  active: boolean;
  acknowledged: boolean;
  acknowledged_by: string | null;
  acknowledged_at: string | null;
  comment: string;
  /** Why it does not ask for attention. */
  hold?: object;
  count: number;
  raised_at: string;
  last_raised_at: string;
  cleared_at: string | null;
}

export interface AlarmEvent {
  time: string;
  kind: string;
  severity?: Severity;
  value?: number;
  actor?: string;
  comment?: string;
}

export interface Tally {
  open: number;
  held: number;
  unacknowledged: number;
  alarms: number;
  warnings: number;
}

export interface Update {
  snapshot: boolean;
  points: Point[];
  alarms: Alarm[];
  tally?: Tally;
  health?: { database_away: boolean; spool_failing: boolean };
}

export interface Device {
  id: string;
  state: "connecting" | "present" | "away";
  since: string;
  reason?: string;
}

export interface Command {
  id: string;
  time: string;
  by: string;
  value: number | null;
  state?: string;
  old_value: number | null;
  old_state?: string;
  result: "pending" | "done" | "refused" | "rejected" | "unconfirmed";
  refusal?: string;
  detail?: string;
}

export interface Sample {
  time: string;
  value: number | null;
  quality: Quality;
}

export interface Bucket {
  from: string;
  to: string;
  min: number | null;
  max: number | null;
  count: number;
  bad: number;
  last?: Sample;
}

export interface History {
  before?: Sample;
  samples?: Sample[];
  buckets?: Bucket[];
  next?: string;
}

export interface Interval {
  from: string;
  to: string;
  value: number | null;
  quality: "measured" | "interpolated" | "estimated" | "missing";
}

export interface Consumption {
  unit: string;
  total: number | null;
  intervals: Interval[];
}

export interface Limits {
  alarm_low?: number;
  warning_low?: number;
  warning_high?: number;
  alarm_high?: number;
}

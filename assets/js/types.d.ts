// What the API sends, as far as the pages use it. /api/v1/openapi.json describes all of it.

export type Quality = "good" | "stale" | "fault" | "unknown";
export type Severity = "warning" | "alarm";
export type Priority = "urgent" | "high" | "normal" | "low";
export type HoldReason = "shelved" | "maintenance" | "suppressed";

export interface Point {
  site: string;
  text: string;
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
  set_by?: { name: string; program: boolean; time: string };
  override?: Override;
  next?: { time: string; program: string; value: number; state?: string };
  tuned_by?: string;
  mask?: number;
  hidden?: boolean;
}

export interface Override {
  by: string;
  since: string;
  until: string | null;
}

/** One parameter's value. In a patch, null resets it. */
export type ParameterValue = number | string | boolean | number[] | string[] | null;

/** Parameters, or a patch of them, by key or by group and key. */
export interface ParameterTree {
  [key: string]: ParameterValue | ParameterTree | undefined;
}

export type Parameters = ParameterTree & { limits?: Limits; range?: [number, number]; access?: { mode?: string; priority?: number } };

export interface ParameterChange {
  id: number;
  kind: string;
  content: ParameterTree;
  activate_at: string;
  planned_by: string;
  outcome: "waiting" | "applied" | "failed" | "cancelled";
  detail?: string;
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
  class: "danger" | "intrusion" | "fault" | "maintenance";
  priority: Priority;
  instruction: string;
  assignee: string;
  hold?: { reason: HoldReason; until: string | null; by?: string; note?: string; cause?: number };
  attention_at: string;
  active: boolean;
  acknowledged: boolean;
  acknowledged_by: string | null;
  acknowledged_at: string | null;
  comment: string;
  count: number;
  raised_at: string;
  last_raised_at: string;
  cleared_at: string | null;
}

export interface AlarmEvent {
  time: string;
  kind: string;
  severity: Severity;
  priority: Priority;
  facts: Alarm["facts"];
  value?: number;
  actor?: string;
  comment?: string;
  assignee?: string;
  hold?: HoldReason;
  until?: string;
  cause?: number;
}

export interface JournalEntry extends AlarmEvent {
  id: number;
  alarm: number;
  site_name: string;
  point?: string;
  device?: string;
  condition: string;
}

export interface AlarmCount {
  from: string;
  to: string;
  raised: number;
}

export interface AlarmFigures extends AlarmCount {
  held: number;
  per_ten_minutes: number;
  peak: number;
  intervals: AlarmCount[];
  floods: AlarmCount[];
  worst: { site_name: string; point?: string; condition: string; subject: string; alarm: number; raised: number }[];
  standing: Alarm[];
  standing_count: number;
  time_to_acknowledge: { count: number; median: number | null; p90: number | null };
}

export interface MaintenanceWindow {
  id: number;
  site: string;
  site_name: string;
  plant: string;
  state: "planned" | "running" | "ended";
  from: string;
  to: string;
  planned_to: string;
  reason: string;
  created_by: string;
  ended_by?: string;
}

export interface Tally {
  open: number;
  unacknowledged: number;
  alarms: number;
  warnings: number;
  held: number;
  urgent: number;
  urgent_at: number;
}

export interface Update {
  /** Only of a snapshot from the device's own store: when its oldest part, and each point, was last known to hold. */
  recalled?: { oldest: number; points: Map<string, number> };
  snapshot: boolean;
  points: Point[];
  alarms: Alarm[];
  tally?: Tally;
  node?: "connected" | "resting" | "cut_off";
  health?: { database_away: boolean; spool_failing: boolean; silent?: boolean };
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
  action?: "program" | "hold" | "release";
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

export interface TrendView {
  id: number;
  name: string;
  points: string[];
  range?: string;
  from?: string;
  to?: string;
  saved_by: string;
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

export interface Mistake {
  location?: string;
  line?: number;
  within?: { line: number; column: number };
  message: string;
  fix?: string;
}

export interface ChannelState {
  id: string;
  delivered_at: string | null;
  failing_since: string | null;
  error: string;
  waiting: number;
}

export interface Duty {
  rota: string;
  receivers: string[];
  fallback: boolean;
}

export interface OutboxEntry {
  id: number;
  created_at: string;
  receiver: string;
  channel: string;
  address: string;
  subject: string;
  state: "pending" | "sending" | "sent" | "failed" | "withdrawn";
  attempts: number;
  error: string;
  resent_by: string;
}

// What the API sends about programs and the calendar. Values are texts here: see requests.js.

export interface Days {
  days?: string[];
  except?: string[];
}

export interface Step extends Days {
  at?: string;
  cron?: string;
  point: string;
  field?: string;
  value: string;
  bits?: number;
  text?: string;
  log?: boolean;
}

export interface Body {
  base?: string;
  cyclic?: boolean;
  steps?: Step[];
  script?: string;
}

export interface Definition extends Body {
  id: string;
  text?: string;
  running?: boolean;
  log?: boolean;
  device?: string;
  template?: string;
  bind?: Record<string, string>;
}

export interface Conflict {
  point: string;
  field: string;
  programs: string[];
}

export interface Program {
  id: string;
  definition: Definition;
  body: Body;
  running: boolean;
  since: string;
  by?: string;
  next_step: string | null;
  script?: "waiting" | "calling" | "ended" | "failed";
  line?: number;
  failure?: string;
  delivery?: "pending" | "delivered" | "refused";
  conflicts: Conflict[];
}

export interface Template extends Body {
  name: string;
  text?: string;
  placeholders?: Record<string, { text?: string; default?: string }>;
}

export interface Version {
  revision: number;
  saved_by: string;
  saved_at: string;
  program: Definition | null;
}

export interface Change {
  id: number;
  kind: string;
  subject: string;
  content: Definition | null;
  activate_at: string;
  planned_by: string;
  outcome: "waiting" | "applied" | "failed" | "cancelled";
  detail?: string;
}

export interface LogLine {
  time: string;
  program?: string;
  text: string;
}

export interface DryCommand {
  time: string;
  point: string;
  value: number;
  state?: string;
  program: string;
}

export interface DryRun {
  commands: DryCommand[];
  log: LogLine[];
  adjustments: { time: string; point: string; program?: string; parameters: string }[];
  conflicts: Conflict[];
}

export interface Entry {
  at?: string;
  start?: string;
  stop?: string;
  from?: string;
  to?: string;
  day?: string;
  point?: string;
  value?: string;
  then?: string;
  text?: string;
}

export interface Day {
  date: string;
  code: string;
  workday: boolean;
  holiday: boolean;
  vacation: boolean;
  text?: string;
}

export interface Calendar {
  entries: Entry[];
  days: Day[];
}

export interface CatalogPoint {
  address: string;
  text?: string;
  kind: string;
  unit?: string;
  states?: string[];
  range?: [number, number];
}

export interface Catalog {
  points: CatalogPoint[];
  programs: string[];
  fields: { name: string; writable: boolean; kinds: string[] }[];
  words: string[];
  variables: string[];
}

/** What could stand in a field from one index up to another. */
export interface Offer {
  from: number;
  to: number;
  items: { text: string; note?: string }[];
}

/** A step as a row of the week shows it. Times are seconds since midnight. */
export interface Edge {
  step: Step;
  time: number;
  movable: boolean;
}

/** The time from one edge of a row to the next. The first has no start, and the last no end. */
export interface Segment {
  row: string;
  from: number;
  to: number;
  /** Undefined where it depends on the day before. */
  value?: string;
  start?: Edge;
  end?: Edge;
  before?: Segment;
  after?: Segment;
}

/** What a bar is to become. Without `to`, it lasts until the next step. */
export interface Wish {
  from: number;
  to?: number;
  value?: string;
  then?: string;
}

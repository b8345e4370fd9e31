// Schematics and templates as the API has them, and what the editor starts from.

export type Pair = [number, number];

export interface Element {
  symbol: string;
  at: Pair;
  rotate?: number;
  size?: Pair;
  label?: string;
  label_at?: string;
  points?: Record<string, string>;
  link?: string;
  needs?: string[];
}

export interface Value {
  point: string;
  at: Pair;
  label?: string;
  width?: number;
}

export interface Line {
  medium: string;
  path: Pair[];
  flow?: string[];
  through?: string[];
  needs?: string[];
}

export interface Use {
  template: string;
  at: Pair;
  label?: string;
  prefix?: string;
  points?: Record<string, string>;
}

export interface Words {
  en?: string;
  de?: string;
}

export interface Slot {
  suffix?: string;
  title?: Words;
}

export interface Items {
  elements: Element[];
  values: Value[];
  lines: Line[];
  uses: Use[];
}

/** A schematic or a template. The API leaves empty lists out; the editor has all four. */
export interface Sheet extends Items {
  id: string;
  size: Pair;
  name?: string;
  order?: number;
  paper?: string;
  title?: Words;
  roles?: Record<string, Slot>;
}

export interface Background {
  width: number;
  height: number;
  dark?: boolean;
  digest: string;
  removed?: string[];
}

export interface Draft {
  schematic: Sheet;
  background?: Background;
  revision: number;
  unpublished: boolean;
  outdated: boolean;
  saved_by?: string;
}

export interface SavedTemplate {
  template: Sheet;
  revision: number;
  builtin: boolean;
}

export interface Shape {
  size: Pair;
  roles?: string[];
  ports?: Pair[];
  frame?: boolean;
  sized?: boolean;
}

export interface Setup {
  id: string;
  user: string;
  draft?: Draft;
  template?: SavedTemplate;
  sample?: Record<string, string>;
  shapes: Record<string, Shape>;
  media: string[];
  templates: Record<string, Sheet>;
  schematics: Record<string, string>;
}

export interface Problem {
  path?: string;
  message: string;
  fix?: string;
}

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

// Sounds for urgent alarms that nobody has acknowledged, until it is silenced. The silence holds for the
// browser's other pages too, and ends with the next urgent alarm.

import { now } from "./api.js";
import { find, setText } from "./dom.js";
import { t } from "./i18n.js";
import { onUpdate } from "./live.js";

const SILENCED = "lzh_silenced";
/** How far the server's clock may have been set back before a silence is distrusted, in milliseconds. */
const CLOCK_SLACK = 5000;
const box = find("#sound");
/** @type {AudioContext | undefined} */
let audio;
/** When the last urgent alarm began to need attention, or 0. */
let urgentAt = 0;

/** The sound loops by itself, since a page in the background gets few timers. */
function startAudio() {
  const context = new AudioContext();
  const rate = context.sampleRate;
  const buffer = context.createBuffer(1, 2 * rate, rate);
  const BEEP = 0.2; // seconds
  [880, 660, 880].forEach((pitch, beep) => {
    const wave = Float32Array.from({ length: BEEP * rate }, (_, i) => 0.5 * Math.sin((Math.PI * i) / rate / BEEP) * Math.sin((2 * Math.PI * pitch * i) / rate));
    buffer.copyToChannel(wave, 0, Math.round(beep * 1.25 * BEEP * rate));
  });
  const source = new AudioBufferSourceNode(context, { buffer, loop: true });
  source.connect(context.destination);
  source.start();
  context.onstatechange = () => (box.dataset.state = audio?.state ?? "");
  return context;
}

/** A browser may refuse storage. The silence then holds for this page alone. */
const silence = {
  here: 0,
  get() {
    try {
      const stored = Number(localStorage.getItem(SILENCED));
      return Math.max(this.here, stored <= now() + CLOCK_SLACK ? stored : 0);
    } catch {
      return this.here;
    }
  },
  /** @param {number} time */
  set(time) {
    this.here = time;
    try {
      localStorage.setItem(SILENCED, String(time));
    } catch {
      // here has it
    }
  },
};

function refresh() {
  box.hidden = urgentAt <= silence.get();
  if (box.hidden) {
    audio?.close();
    audio = undefined;
  } else {
    audio ??= startAudio();
  }
  box.dataset.state = audio?.state ?? "";
}

onUpdate(({ tally, recalled }) => {
  if (!tally || recalled) return;
  urgentAt = tally.urgent_at;
  setText(find("a", box), t("sound.urgent", { Count: tally.urgent }));
  refresh();
});

find(".silence", box).addEventListener("click", () => {
  silence.set(urgentAt);
  refresh();
});
addEventListener("storage", refresh);
// A browser lets a page sound only once somebody has touched it.
for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => audio?.resume());

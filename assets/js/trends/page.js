// The page of trends: several points over one span.

/** @import { Span } from "../span.js" */
import { latest, now } from "../api.js";
import { timeText } from "../axes.js";
import { find, findAs, root, setText } from "../dom.js";
import { t } from "../i18n.js";
import { follow, isLive, onState, onUpdate, points } from "../live.js";
import { keepFresh } from "../refresh.js";
import { askedSpan, between, lasting, spanFields } from "../span.js";
import { Track } from "../track.js";
import { Chart } from "./chart.js";
import { steer } from "./gestures.js";
import { lane } from "./lanes.js";
import { describeTrack, listTracks, penOf, readingAt } from "./legend.js";
import { Marks, fetchMarks } from "./marks.js";
import { runsOf } from "./outline.js";
import { offerPoints } from "./picker.js";
import { offerSpans, showSpan } from "./toolbar.js";
import { loadViews, offerSaving, viewURL } from "./views.js";

/** A gesture must rest this long before its span is loaded. */
const GESTURE_PAUSE = 120;
/** The websocket sends a point's latest value, and may skip a short peak that history has. */
const RELOAD_AFTER = 60_000;
const AROUND_A_MARK = 10 * 60_000;

const box = find("#trends");
const mostPoints = Number(box.dataset.mostPoints);
let tracks = [...new Set(new URLSearchParams(location.search).getAll("point"))].filter(Boolean).slice(0, mostPoints).map((address) => new Track(address));
let span = askedSpan();
/** The place whose values are shown, as a share of the way across. @type {number | undefined} */
let reading;
let loadedAt = now();
let heardAt = 0;
let gestureTimer = 0;
let frame = 0;

const addresses = () => tracks.map(({ address }) => address);
const content = () => ({ points: addresses(), ...spanFields(span) });
const drawn = () => tracks.map((track, i) => ({ track, point: points.get(track.address), pen: penOf(i), runs: runsOf(track, span) }));

const marks = new Marks((time) => {
  show(between(time - AROUND_A_MARK, Math.min(time + AROUND_A_MARK, now())));
  box.scrollIntoView({ block: "center" });
});

const chart = new Chart(find(".plot", box), (left, width) => {
  box.style.setProperty("--left", `${left}px`);
  box.style.setProperty("--width", `${width}px`);
  find("#lanes").replaceChildren(...drawn().flatMap(({ point, pen, runs }) => (point?.states ? [lane(point, pen, runs, span, width)] : [])));
  drawMarks();
});

function drawMarks() {
  marks.draw(span, find("#pane").clientWidth);
  showReading();
}

function draw() {
  cancelAnimationFrame(frame);
  const all = drawn();
  const settled = box.ariaBusy === "false";
  if (settled) for (const [i, { track, runs }] of all.entries()) describeTrack(i, track, runs);
  const empty = settled && all.every(({ runs }) => !runs.length);
  setText(find(".empty", box), !tracks.length ? t("trends.no_points") : !empty ? "" : tracks.some(({ failure }) => failure) ? t("trends.failed") : t("trend.empty"));
  showSpan(span, addresses().filter((address) => points.has(address)));
  showTail();
  chart.draw(all.flatMap(({ point, pen, runs }) => (point?.states ? [] : [{ unit: point?.unit ?? "", pen, runs }])), span);
}

function drawSoon() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

function showTail() {
  const lacking = tracks.some(({ address, failure }) => failure && points.has(address));
  const live = Boolean(span.range) && isLive() && !lacking;
  const why = !span.range ? t("trends.fixed") : !heardAt ? t("connection.connecting") : isLive() ? t("trends.incomplete") : t("trends.stopped", { Time: timeText(heardAt) });
  setText(find("#tail"), live ? t("connection.live") : why);
  find("#tail").dataset.state = live ? "live" : span.range && heardAt ? "stopped" : "fixed";
}

function showReading() {
  const cursor = find("#cursor");
  cursor.hidden = reading === undefined || !tracks.length;
  if (reading === undefined) return;
  const [length, width] = [span.to - span.from, find("#pane").clientWidth];
  const time = span.from + reading * length;
  const tip = find("#reading");
  tip.replaceChildren(...readingAt(tracks, time, marks.near(time, length / width)));
  cursor.style.left = `${reading * width}px`;
  // Beside the line on its roomier side, and never off the card.
  const [line, card] = [cursor.getBoundingClientRect().left, box.getBoundingClientRect()];
  const wanted = reading < 0.5 ? line + 12 : line - 12 - tip.offsetWidth;
  tip.style.left = `${Math.max(card.left + 4, Math.min(wanted, card.right - 4 - tip.offsetWidth)) - line}px`;
}

const load = latest(async (overtaken) => {
  loadedAt = now();
  const [asked, view] = [span, viewURL(content())];
  const unwanted = () => overtaken() || view !== viewURL(content());
  await Promise.all(tracks.map((track) => track.load(asked, overtaken)));
  if (unwanted()) return;
  box.ariaBusy = "false";
  draw();
  const found = await fetchMarks(addresses(), asked.from, asked.range ? undefined : asked.to);
  if (unwanted()) return;
  marks.set(found);
  drawMarks();
});

const rememberView = () => history.replaceState(null, "", viewURL(content()));

function awaitLoad() {
  box.ariaBusy = "true";
  marks.outdated = true;
  drawSoon();
}

/** Shows a span at once with what has been loaded, and loads the rest after a pause. @param {Span} next */
function show(next, pause = 0) {
  span = next;
  awaitLoad();
  clearTimeout(gestureTimer);
  gestureTimer = setTimeout(() => {
    rememberView();
    load();
  }, pause);
}

/** The snapshot of the new connection has the points' units and states, and starts their load. @param {Track[]} next */
function setTracks(next) {
  tracks = next;
  awaitLoad();
  listTracks(tracks, (removed) => {
    setTracks(tracks.filter((track) => track !== removed));
    rememberView();
  });
  findAs("#picker input", HTMLInputElement).disabled = tracks.length >= mostPoints;
  find("#picker .full").hidden = tracks.length < mostPoints;
  for (const field of document.querySelectorAll("#views form > *")) field.toggleAttribute("disabled", !tracks.length);
  follow();
}

setTracks(tracks);
offerSpans(() => span, show);
offerSaving(content);
offerPoints(addresses, (address) => {
  setTracks([...tracks, new Track(address)].slice(0, mostPoints));
  rememberView();
});
steer(find("#pane"), {
  span: () => span,
  glide: (next) => show(next, GESTURE_PAUSE),
  read: (share) => {
    reading = share;
    showReading();
  },
});

onState(showTail);
onUpdate((update) => {
  heardAt = now();
  if (span.range) span = lasting(span.range);
  const behind = tracks.map((track) => track.follow(update)).includes(true);
  const due = span.range && heardAt - loadedAt > RELOAD_AFTER && !root.hasAttribute("data-database-away");
  if (behind || due || update.snapshot) load();
  if (update.snapshot || update.health) loadViews();
  if (span.range) drawSoon();
});

keepFresh(async (overtaken) => {
  if (!span.range || marks.outdated) return;
  const asked = tracks;
  // A command's result and the spool's delivery may both take a while.
  const recent = await fetchMarks(addresses(), loadedAt - RELOAD_AFTER);
  if (overtaken() || asked !== tracks) return;
  marks.add(recent);
  drawSoon();
});

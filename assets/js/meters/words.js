// Findings and corrections in words.

/** @import { Correction, Finding, Register, Verdict } from "./types.js" */
import { amount, moment } from "../format.js";
import { t } from "../i18n.js";

/** @type {Record<Verdict, string>} */
export const verdicts = {
  misreading: t("verdict.misreading"),
  spike: t("verdict.spike"),
  unconfirmed: t("verdict.unconfirmed"),
  reset: t("verdict.reset"),
  jump: t("verdict.jump"),
  doubtful: t("verdict.doubtful"),
};

/** @param {Register} register */
export const nameOf = (register) => register.text || register.address;

/** @param {Finding | Correction} change */
export const changeOf = ({ previous, value, unit }) => `${amount(previous)} → ${amount(value, unit)}`;

/** @param {Finding} finding */
export const leftOut = ({ verdict }) => verdict === "misreading" || verdict === "spike" || verdict === "unconfirmed";

/** Returns what the figures now make of a finding. @param {Finding} finding */
export const effectOf = (finding) => (leftOut(finding) ? t("review.left_out") : t("review.booked", { Amount: amount(finding.booked, finding.unit) }));

/** @param {Finding} finding */
export const timeOf = ({ time, until }) => (time === until ? moment(time) : `${moment(time)} – ${moment(until)}`);

/** Returns what a person did. @param {Correction} correction */
export function deedOf({ action, figure, unit }) {
  const data = { Amount: amount(figure, unit) };
  return {
    exchange: t("corrected.exchange"),
    confirm: t("corrected.confirm"),
    keep: t("corrected.keep"),
    omit: t("corrected.omit"),
    replace: t("corrected.replace", data),
    reset: t("corrected.reset"),
    book: t("corrected.book", data),
    withdraw: t("corrected.withdraw"),
  }[action];
}

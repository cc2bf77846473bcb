/* exported byId, html, svg, plain, figure, figureRange, counted, isOver, percent, utilisationText, withUnit, columnTitle */
"use strict";

const byId = (id) => document.getElementById(id);

/** A name as text, with whatever would be invisible or turn the line spelt out. */
function plain(text) {
  const spelt = (sign) => "\\u" + sign.charCodeAt(0).toString(16).padStart(4, "0");
  return String(text).replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, spelt);
}

/** A line may end after the arrow between two sites, as it may after a dash. */
function appendText(element, text) {
  const pieces = element instanceof HTMLElement ? text.split(/(?<=→)/) : [text];
  pieces.forEach((piece, position) => {
    if (position) element.append(document.createElement("wbr"));
    element.append(piece);
  });
}

/** Strings among the children become text nodes, so that no name is ever markup. */
function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== undefined) element.setAttribute(key, value);
  }
  const shown = children.flat(2).filter((child) => child || child === "");
  for (const child of shown) {
    if (child instanceof Node) element.append(child);
    else appendText(element, plain(child));
  }
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const FORMATS = [
  [1e5, { maximumFractionDigits: 0 }],
  [100, { maximumFractionDigits: 1 }],
  [1, { maximumFractionDigits: 2 }],
  [0, { maximumSignificantDigits: 3 }],
].map(([least, digits]) => ({ least, format: new Intl.NumberFormat("en-US", digits) }));

/** Writes a number by the same rule as `figure` in wording.py. */
function figure(value) {
  return FORMATS.find(({ least }) => Math.abs(value) >= least).format.format(value);
}

/** Writes "3 to 5", or a single figure if both read the same. */
function figureRange(low, high) {
  return figure(low) === figure(high) ? figure(high) : `${figure(low)} to ${figure(high)}`;
}

const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Whether a utilisation passes the limit by more than rounding. */
const isOver = (share, limit) => share > limit * (1 + 1e-6);

const percent = (share) => `${Math.round(100 * share)} %`;

/** Writes a utilisation by the same rule as `percent` in wording.py. */
function utilisationText(share, limit) {
  if (share === Infinity) return "infinity";
  const whole = Math.round(100 * share);
  const hidesOverload = isOver(share, limit) && whole <= 100 * limit + 1e-6;
  return `${figure(hidesOverload ? Math.ceil(1000 * share) / 10 : whole)} %`;
}

const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);

const columnTitle = (title, unit) => (unit ? `${title} (${unit})` : title);

/* exported byId, html, svg, plain, amount, between, counted */
"use strict";

const byId = (id) => document.getElementById(id);

/** A name as text, with whatever would be invisible or turn the line spelt out. */
function plain(text) {
  const spelt = (sign) => "\\u" + sign.charCodeAt(0).toString(16).padStart(4, "0");
  return String(text).replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, spelt);
}

/** Strings among the children become text nodes, so that no name is ever markup. */
function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== undefined) element.setAttribute(key, value);
  }
  const shown = children.flat(2).filter((child) => child || child === "");
  element.append(...shown.map((child) => (child instanceof Node ? child : plain(child))));
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const FORMATS = [
  [1e5, { maximumFractionDigits: 0 }],
  [10, { maximumFractionDigits: 1 }],
  [1, { maximumFractionDigits: 2 }],
  [0, { maximumSignificantDigits: 3 }],
].map(([least, digits]) => [least, new Intl.NumberFormat("en-US", digits)]);

/** With as many digits as the terminal's report has. */
const amount = (value) => FORMATS.find(([least]) => Math.abs(value) >= least)[1].format(value);

const between = (low, high) => [...new Set([amount(low), amount(high)])].join(" to ");

const counted = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;

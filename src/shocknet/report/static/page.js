// What every page's script builds on: its data, elements and numbers as text.
"use strict";
const shocknet = {};

{
  const ARRAYS = {
    int8: Int8Array, uint8: Uint8Array, int16: Int16Array, uint16: Uint16Array,
    int32: Int32Array, uint32: Uint32Array, float32: Float32Array,
  };

  const revive = (_, value) => {
    if (!value?.$array) return value;
    const text = atob(value.base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new ARRAYS[value.$array](bytes.buffer);
  };
  // From a script element that holds the output of embed_json().
  shocknet.readData = (id) => JSON.parse(document.getElementById(id).textContent, revive);
  shocknet.data = shocknet.readData("data");

  // Children that are strings become text, never markup.
  shocknet.element = (tag, properties = {}, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children.filter((child) => child != null));
    return made;
  };

  const LONGEST_LABEL = 34;
  shocknet.shortened = (name) => (name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name);

  // Whatever the case and the accents.
  shocknet.fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  // These two follow wording.py.
  shocknet.number = (value) => {
    if (!Number.isFinite(value)) return "n/a";
    const size = Math.abs(value);
    if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(2).replace(/\.?0+e/, "e");
    return value.toLocaleString("en", size >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  };
  shocknet.percent = (share) => {
    if (!Number.isFinite(share)) return "n/a";
    if (share === 0 || share === 1) return `${100 * share}%`;
    if (share > 0 && share < 0.0005) return "<0.1%";
    return share >= 0.9995 && share < 1 ? ">99.9%" : `${(100 * share).toFixed(1)}%`;
  };

  // A scale is a ColourScale's for_page().
  shocknet.fractionOf = (value, { low, high, log }) => {
    const clipped = Math.min(Math.max(value, low), high);
    return log ? Math.log(clipped / low) / Math.log(high / low) : (clipped - low) / (high - low);
  };
  shocknet.colourOf = (value, scale) =>
    scale.shades[Math.round(shocknet.fractionOf(value, scale) * (scale.shades.length - 1))] ?? scale.unknown;

  Bokeh.set_log_level("warn");
}

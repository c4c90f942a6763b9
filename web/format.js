// Formats values for display.

/** Colours for criteria and for polygons. Each stands out on the base map and on the heat map. */
export const PALETTE = [
  "#1d56a8",
  "#b0298a",
  "#2b7a1c",
  "#7048c4",
  "#8a5a00",
  "#00788c",
  "#c0392b",
  "#4a5a60",
];

/** From the best to the worst. It gets lighter throughout, so it reads without colour vision too. */
export const RAMP = ["#17457f", "#1d7fa3", "#3fb0a2", "#9ad08b", "#eee07a"];

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {number} amount
 * @param {string | null} unit "m", "s", or none.
 */
export function quantity(amount, unit) {
  const rounded = (/** @type {number} */ value) =>
    Number(value.toFixed(value < 9.95 ? 1 : 0)).toLocaleString("en");
  if (unit === "m")
    return amount < 999.5 ? `${Math.round(amount)} m` : `${rounded(amount / 1000)} km`;
  if (unit !== "s") return amount.toLocaleString("en", { maximumSignificantDigits: 4 });
  if (amount < 59.5) return `${Math.round(amount)} s`;
  return amount < 7200 ? `${rounded(amount / 60)} min` : `${rounded(amount / 3600)} h`;
}

/**
 * The label for a place. The cell holds its name, or else its category, such as /amenity/cafe.
 * @param {import("./api.js").Cell} cell
 */
export function placeName(cell) {
  const kind = /^\/[a-z_]+\/(\w+)$/.exec(String(cell))?.[1].replaceAll("_", " ");
  return kind || cell === null ? `Unnamed ${kind ?? "place"}` : cellText(cell);
}

/** @param {import("./api.js").Cell} cell */
export function cellText(cell) {
  if (cell === null) return "NULL";
  if (typeof cell === "string") return cell;
  if (typeof cell === "number")
    return String(Number.isInteger(cell) ? cell : Number(cell.toPrecision(10)));
  return cell.type === "Point"
    ? cell.coordinates.map((degrees) => degrees.toFixed(5)).join(", ")
    : cell.type;
}

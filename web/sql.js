// Quotes users' text for SQL, and tokenizes SQL for syntax highlighting.

const WORDS = new Set(
  `abort about action add after all along alter among analyze and any apart around as asc attach
  autoincrement before begin besides best between by cascade case cast check collate column commit conflict constraint
  covering create cross current default deferrable delete desc describe distances distinct drop else end escape except exists
  explain find for foreign from full glob group having if in index inner insert inside intersect into is
  isnull join key left like limit load location locations match matches matching natural near nearest network networks
  not nothing notnull null of offset on or order outer outside over plus primary raise references refresh regexp
  reset returning reversed right rollback scaled select serving set show sites table tables then to tolerance
  transaction union unique update using values view weight when where window with within`.split(
    /\s+/,
  ),
);

const TOKEN = /--.*|\/\*[^]*?(?:\*\/|$)|'(?:[^']|'')*'?|"(?:[^"]|"")*"?|[\p{L}\p{N}_]+|\s+|[^]/gu;

/** @param {string} text */
export const literal = (text) => `'${text.replaceAll("'", "''")}'`;

/**
 * Returns an SQL identifier, quoted only if it has to be.
 * @param {string} text
 */
export function name(text) {
  const isPlain = /^[a-z_]\w*$/i.test(text) && !WORDS.has(text.toLowerCase());
  return isPlain ? text : `"${text.replaceAll('"', '""')}"`;
}

/** @param {number[]} position Longitude and latitude. They are rounded to about 10 cm. */
export const coordinates = (position) => position.map((degrees) => Number(degrees.toFixed(6)));

/** @param {number[]} position */
export const point = (position) => `ST_Point(${coordinates(position).join(", ")})`;

/**
 * @param {string[]} keywords
 * @param {"ANY" | "ALL"} mode
 */
export function matching(keywords, mode) {
  if (keywords.length === 0) return "";
  const listed = keywords.map(literal).join(", ");
  return keywords.length === 1 ? `MATCHING ${listed}` : `MATCHING ${mode} (${listed})`;
}

/**
 * @param {string} sql
 * @returns {{text: string, start: number, kind: string}[]} Together they are the whole text.
 */
export function tokenize(sql) {
  return Array.from(sql.matchAll(TOKEN), ({ 0: text, index }) => {
    const kind = /^(--|\/\*)/.test(text)
      ? "comment"
      : text[0] === "'"
        ? "string"
        : WORDS.has(text.toLowerCase())
          ? "word"
          : "";
    return { text, start: index ?? 0, kind };
  });
}

/**
 * The last statement of a script, which is the one whose rows the server returns.
 * @param {string} sql
 */
export function lastStatement(sql) {
  const tokens = tokenize(sql).filter(({ text, kind }) => kind !== "comment" && text.trim());
  while (tokens.at(-1)?.text === ";") tokens.pop();
  return sql.slice((tokens.filter(({ text }) => text === ";").at(-1)?.start ?? -1) + 1);
}

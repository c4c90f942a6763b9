// The server's routes. URLs are relative, so the console works below a proxy's prefix too.
import { askForToken, authorization } from "./token.js";

/**
 * @typedef {number | string | null | GeoJSON.Geometry} Cell
 * @typedef {{name: string, type: string}} Column
 * @typedef {{columns: Column[], rows: Cell[][], warnings: string[],
 *   stats: {elapsed_ms: number, changes: number}}} Reply
 */

/** The most rows that are fetched for display, since more make the page slow. A download has all. */
export const MAX_ROWS = 10000;

export class ApiError extends Error {
  /** @param {{code: string, message: string, line?: number, column?: number, hint?: string}} fields */
  constructor({ code, message, line, column, hint }) {
    super(message);
    this.code = code;
    this.line = line;
    this.column = column;
    this.hint = hint;
  }
}

const unreachable = () =>
  new ApiError({
    code: "unavailable",
    message: "The server does not answer",
    hint: "Check that it is still running.",
  });

/**
 * @param {string} text
 * @param {number} status
 */
function errorIn(text, status) {
  try {
    return new ApiError(JSON.parse(text).error);
  } catch {
    return new ApiError({ code: "unavailable", message: `The answer had the status ${status}` });
  }
}

/**
 * Parses a result. An integer beyond 2^53 would lose digits as a number, so it is kept as text, in
 * browsers whose JSON.parse shows a reviver the source.
 * @param {string} text
 * @returns {Reply}
 */
function parseReply(text) {
  if (!/\d{16}[,\]]/.test(text.replace(/\.\d+/g, ""))) return JSON.parse(text);
  /** @type {(key: string, value: unknown, context?: {source: string}) => unknown} */
  const keepDigits = (_, value, context) =>
    Number.isInteger(value) && !Number.isSafeInteger(value) && context ? context.source : value;
  return JSON.parse(text, keepDigits);
}

/** The server's Retry-After, in milliseconds, and how often a request waits for that long. */
const BUSY_PAUSE = 1000;
const MAX_BUSY_PAUSES = 5;

/** The last of the requests that the server was too busy for. @type {Promise<unknown>} */
let lastPutOff = Promise.resolve();

/** @param {unknown} error */
const isBusy = (error) => error instanceof ApiError && error.code === "busy";

/**
 * Fetches a URL. Requests that get `busy`, as those of a key over its rate do, have changed nothing.
 * They try again one at a time, so that they do not take the rate from each other.
 * @param {string} url
 * @param {RequestInit} [init]
 * @returns {Promise<Blob>}
 */
export async function request(url, init = {}) {
  try {
    return await fetchWithToken(url, init);
  } catch (error) {
    if (!isBusy(error)) throw error;
  }
  const turn = lastPutOff.then(async () => {
    for (let pauses = 0; ; ++pauses) {
      try {
        return await fetchWithToken(url, init);
      } catch (error) {
        if (!isBusy(error) || pauses === MAX_BUSY_PAUSES) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, BUSY_PAUSE));
    }
  });
  lastPutOff = turn.catch(() => {});
  return turn;
}

/**
 * If the server answers 401, it asks the user for the token, and tries again.
 * @param {string} url
 * @param {RequestInit} init
 * @returns {Promise<Blob>}
 */
async function fetchWithToken(url, init) {
  for (;;) {
    const headers = authorization();
    let response, body;
    try {
      response = await fetch(url, { ...init, headers });
      body = await response.blob();
    } catch (error) {
      if (init.signal?.aborted) throw error;
      throw response?.ok
        ? new ApiError({ code: "unavailable", message: "The result broke off before its end" })
        : unreachable();
    }
    if (response.ok) return body;
    if (response.status !== 401) throw errorIn(await body.text(), response.status);
    await askForToken(headers);
  }
}

/**
 * Runs SQL with GET, for which the server refuses writes. So it is safe for SQL from a link.
 * @param {string} sql
 * @param {AbortSignal} [signal]
 * @param {Record<string, string | number>} [parameters] The values of its named parameters.
 */
export async function read(sql, signal, parameters) {
  const query = new URLSearchParams({ sql, max_rows: String(MAX_ROWS) });
  if (parameters) query.set("params", JSON.stringify(parameters));
  return parseReply(await (await request(`v1/query?${query}`, { signal })).text());
}

/**
 * @param {string} sql
 * @param {AbortSignal} [signal]
 */
export async function execute(sql, signal) {
  const body = await request(`v1/query?max_rows=${MAX_ROWS}`, {
    method: "POST",
    body: sql,
    signal,
  });
  return parseReply(await body.text());
}

/**
 * Fetches every row of a query, as a file in that format.
 * @param {string} sql
 * @param {string} format
 */
export function readAs(sql, format) {
  return request(`v1/query?${new URLSearchParams({ sql, format, guard_formulas: "true" })}`);
}

/**
 * @param {string} url An upload route, with its URL parameters.
 * @param {FormData} form
 * @param {(share: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export function upload(url, form, onProgress, signal) {
  return new Promise((resolve, reject) => {
    // Unlike fetch, XMLHttpRequest reports the progress of an upload.
    const xhr = new XMLHttpRequest();
    xhr.open("POST", url);
    for (const [name, value] of Object.entries(authorization())) xhr.setRequestHeader(name, value);
    xhr.upload.addEventListener("progress", (event) => onProgress(event.loaded / event.total));
    xhr.addEventListener("error", () => reject(unreachable()));
    xhr.addEventListener("abort", () => reject(new Error("The load was cancelled")));
    xhr.addEventListener("load", () =>
      xhr.status === 200
        ? resolve(JSON.parse(xhr.responseText))
        : reject(errorIn(xhr.responseText, xhr.status)),
    );
    signal.addEventListener("abort", () => xhr.abort());
    xhr.send(form);
  });
}

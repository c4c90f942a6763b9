// Requests to Vicinity, with the page's key.

const MAX_TRIES = 3;

/** An error whose message is fit for a visitor. */
export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {string} [code] The server's code for it.
   */
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

/** @type {Record<string, string>} */
const MESSAGES = {
  busy: "The store finder is busy. Please try again in a moment.",
  off_network: "That is too far from our roads. Choose a place nearer to them.",
  unauthorized: "This page's key is no longer accepted.",
};

/** @type {Promise<{server: string, key: string}> | undefined} */
let config;

function readConfig() {
  return (config ??= fetch("config.json")
    .then((response) => response.json())
    .catch(() => {
      config = undefined;
      throw new ApiError("This page cannot read its config.json.");
    }));
}

/**
 * Past the key's rate, it waits as long as the server asks, and tries again.
 * @param {string} path
 * @param {{body?: string, signal?: AbortSignal}} request A body is JSON, and is posted.
 * @returns {Promise<Blob>}
 */
export async function send(path, { body, signal }) {
  const { server, key } = await readConfig();
  const headers = { Authorization: `Bearer ${key}`, "Content-Type": "application/json" };
  for (let tries = 1; ; ++tries) {
    let response, error;
    try {
      response = await fetch(server + path, {
        method: body ? "POST" : "GET",
        headers,
        body,
        signal,
      });
      if (response.ok) return await response.blob();
      ({ error } = await response.json());
    } catch {
      signal?.throwIfAborted();
      throw new ApiError("The store finder cannot be reached. Please try again.");
    }
    if (error.code !== "busy" || tries === MAX_TRIES) {
      throw new ApiError(
        MESSAGES[error.code] ?? `Something went wrong: ${error.message}.`,
        error.code,
      );
    }
    // The random part keeps the requests that were refused together from returning together.
    const seconds = Number(response.headers.get("Retry-After")) + Math.random() / 2;
    await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  }
}

/**
 * @param {string} sql
 * @param {Record<string, unknown>} [params]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any[]>} An object for each row.
 */
export async function query(sql, params, signal) {
  const reply = await send("/v1/query", { body: JSON.stringify({ sql, params }), signal });
  /** @type {{columns: {name: string}[], rows: unknown[][]}} */
  const { columns, rows } = JSON.parse(await reply.text());
  signal?.throwIfAborted();
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])));
}

/** Returns a function that gives a new signal, and aborts the one before. */
export function latestOnly() {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

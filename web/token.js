// The server's token, or an access key in its place. It is kept for this tab only, and never goes into a link.
import { byId, inputById } from "./dom.js";

/** @type {Promise<void> | undefined} */
let asking;

/** @returns {Record<string, string>} */
export function authorization() {
  const token = sessionStorage.getItem("token");
  return token ? { Authorization: `Bearer ${token}` } : {};
}

export function forgetToken() {
  sessionStorage.removeItem("token");
}

/**
 * Many requests may be refused at once, and they all wait for the one dialog.
 * @param {Record<string, string>} refused The headers that the server did not accept.
 */
export async function askForToken(refused) {
  if (refused.Authorization !== authorization().Authorization) return;
  asking ??= new Promise((resolve) => {
    const dialog = /** @type {HTMLDialogElement} */ (byId("token-dialog"));
    const input = inputById("token");
    byId("token-error").hidden = !refused.Authorization;
    input.value = "";
    input.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      dialog.close();
    };
    byId("token-ok").onclick = () => dialog.close();
    dialog.onclose = () => {
      // fetch throws on some other characters in a header, and no valid token has them.
      sessionStorage.setItem("token", input.value.trim().replace(/[^ -~]/g, "?"));
      asking = undefined;
      resolve();
    };
    dialog.showModal();
  });
  await asking;
}

// @ts-check
// Conveniences. Every page works without them.

/**
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

for (const button of all("[data-reveal]")) {
  const input = /** @type {HTMLInputElement} */ (document.getElementById(button.dataset.reveal ?? ""));
  /** @param {boolean} shown */
  const show = (shown) => {
    input.type = shown ? "text" : "password";
    button.setAttribute("aria-pressed", String(shown));
  };
  button.hidden = false;
  button.addEventListener("click", () => show(input.type === "password"));
  // Browsers remember what was submitted from a text input.
  input.form?.addEventListener("submit", () => show(false));
}

for (const button of navigator.clipboard ? all("[data-copy]") : []) {
  const label = button.textContent;
  button.hidden = false;
  button.addEventListener("click", async () => {
    button.textContent = await navigator.clipboard.writeText(button.dataset.copy ?? "").then(() => "Copied", () => "Could not copy");
    setTimeout(() => (button.textContent = label), 2000);
  });
}

for (const time of all("time")) {
  const local = new Date(time.getAttribute("datetime") ?? "").toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  if ("local" in time.dataset) time.textContent = local;
  else time.title = local;
}

for (const input of all("input[name=timezone]")) {
  const zones = Object.assign(document.createElement("datalist"), { id: "time-zones" });
  zones.append(...(Intl.supportedValuesOf?.("timeZone") ?? []).map((zone) => new Option(zone)));
  input.after(zones);
  input.setAttribute("list", zones.id);
}

// A double click would spend a code twice and show the second, failed, reply.
// The pause ends by itself because a download never leaves the page.
for (const form of all("form[method=post]:not([data-passkey])")) {
  form.addEventListener("submit", (event) => {
    if (form.ariaBusy === "true") return event.preventDefault();
    form.ariaBusy = "true";
    setTimeout(() => (form.ariaBusy = null), 3000);
  });
}

// @ts-check
// A form marked data-passkey asks the server for a challenge, has the browser
// answer it, and is then submitted like any other form.

/**
 * @param {string} text base64url
 * @returns {Uint8Array}
 */
const toBytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));

/**
 * @param {ArrayBuffer | null | undefined} buffer
 * @returns {string | undefined} base64url
 */
const toText = (buffer) =>
  buffer ? btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "") : undefined;

/**
 * Turns the JSON form of WebAuthn options into what the browser takes. Done by
 * hand because many browsers with passkeys lack parseCreationOptionsFromJSON.
 * @param {any} options
 * @returns {any}
 */
function decodeOptions(options) {
  options.challenge = toBytes(options.challenge);
  for (const named of [options.user ?? [], options.excludeCredentials ?? [], options.allowCredentials ?? []].flat()) {
    named.id = toBytes(named.id);
  }
  return options;
}

/**
 * @param {PublicKeyCredential} credential
 * @returns {string} its JSON form
 */
function encodeCredential(credential) {
  const response = /** @type {AuthenticatorResponse & Partial<AuthenticatorAttestationResponse & AuthenticatorAssertionResponse>} */ (credential.response);
  return JSON.stringify({
    id: credential.id,
    rawId: toText(credential.rawId),
    type: credential.type,
    clientExtensionResults: credential.getClientExtensionResults(),
    response: {
      clientDataJSON: toText(response.clientDataJSON),
      attestationObject: toText(response.attestationObject),
      transports: response.getTransports?.(),
      authenticatorData: toText(response.authenticatorData),
      signature: toText(response.signature),
      userHandle: toText(response.userHandle),
    },
  });
}

/**
 * @param {HTMLFormElement} form
 * @returns {Promise<void>}
 */
async function answerChallenge(form) {
  const body = new URLSearchParams(/** @type {any} */ (new FormData(form)));
  const reply = await fetch(form.dataset.options ?? "", { method: "POST", body });
  /** @type {{ceremony: string, publicKey: object, error?: string, field?: string}} */
  const challenge = await reply.json();
  if (!reply.ok) throw new Error(challenge.error, { cause: challenge.field });

  const publicKey = decodeOptions(challenge.publicKey);
  const credential = await (form.dataset.passkey === "create" ? navigator.credentials.create({ publicKey }) : navigator.credentials.get({ publicKey }));
  form.ceremony.value = challenge.ceremony;
  form.credential.value = encodeCredential(/** @type {PublicKeyCredential} */ (credential));
  form.submit();
}

/** @type {Record<string, string>} */
const refusals = {
  NotAllowedError: "No passkey was used. The request was cancelled or timed out.",
  InvalidStateError: "This device already has a passkey for your account.",
  SecurityError: "Passkeys do not work at this address. Open the site by its usual name.",
  TypeError: "The server could not be reached. Try again.",
  SyntaxError: "The server could not answer. Reload the page and try again.",
};

/**
 * Shows a refusal under the input that caused it, or else at the top of the form.
 * @param {HTMLFormElement} form
 * @param {HTMLElement} alert
 * @param {Error} error
 */
function showRefusal(form, alert, error) {
  const input = typeof error.cause === "string" ? document.getElementById(error.cause) : null;
  // The sign-in has grown old since the page was drawn, and the page now asks for more.
  if (error.cause && !input) return location.reload();
  const field = input?.closest(".field");
  alert.textContent = refusals[error.name] ?? error.message;
  alert.className = field ? "note error" : "alert bad";
  alert.hidden = false;
  if (!input || !field) return form.prepend(alert);
  field.append(alert);
  input.ariaInvalid = "true";
  input.setAttribute("aria-describedby", alert.id);
  input.focus();
}

if (window.PublicKeyCredential) {
  document.querySelector("[data-passkey-missing]")?.remove();
  for (const form of /** @type {NodeListOf<HTMLFormElement>} */ (document.querySelectorAll("form[data-passkey]"))) {
    const alert = /** @type {HTMLElement} */ (form.querySelector("#passkey-error"));
    form.hidden = false;
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (form.ariaBusy === "true") return;
      form.ariaBusy = "true";
      alert.hidden = true;
      form.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
      answerChallenge(form)
        .catch((/** @type {Error} */ error) => showRefusal(form, alert, error))
        .finally(() => (form.ariaBusy = null));
    });
  }
}

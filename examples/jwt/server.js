// An app that verifies Postern's access tokens by itself, with no call per request.
// It cannot see a logout: a token is accepted until it expires.
//
//   npm install
//   JWT_SECRET=… node server.js    # HS256; `postern keys show` prints the secret
//   node server.js                 # ES256
//   curl -H "Authorization: Bearer $TOKEN" http://localhost:3000
import { createServer } from "node:http";
import { createRemoteJWKSet, jwtVerify } from "jose";

const { JWT_SECRET, POSTERN_PUBLIC_URL = "http://localhost:8787", PORT = "3000" } = process.env;

const key = JWT_SECRET
  ? new TextEncoder().encode(JWT_SECRET)
  : createRemoteJWKSet(new URL("/.well-known/jwks.json", POSTERN_PUBLIC_URL));
const rules = { algorithms: [JWT_SECRET ? "HS256" : "ES256"], issuer: POSTERN_PUBLIC_URL, audience: "access" };

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<[status: number, body: object]>}
 */
async function whoami(request) {
  const token = request.headers.authorization?.replace(/^Bearer /i, "") ?? "";
  try {
    const { payload } = await jwtVerify(token, key, rules);
    // Anyone can register anyone's address, so an unverified one proves nothing.
    if (payload.email_verified !== true) return [403, { error: "The email address is not verified." }];
    return [200, { id: payload.sub, email: payload.email, role: payload.role }];
  } catch (error) {
    return [401, { error: error.message }];
  }
}

createServer(async (request, response) => {
  const [status, body] = await whoami(request);
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
}).listen(Number(PORT), "127.0.0.1");

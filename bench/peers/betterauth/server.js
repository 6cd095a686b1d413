// Better Auth as the benchmark runs it: email and password on SQLite in WAL
// mode, with rate limits and telemetry off. It makes BENCH_USERS users who share
// BENCH_PASSWORD, and writes a session cookie for each to BENCH_TOKENS.
import { createHmac } from "node:crypto";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import Database from "better-sqlite3";

const [address, file] = process.argv.slice(2);
const { BENCH_USERS, BENCH_PASSWORD, BENCH_TOKENS } = process.env;

const database = new Database(file);
database.pragma("journal_mode = WAL");

const options = {
  database,
  baseURL: `http://${address}`,
  secret: "a secret that guards nothing but a benchmark",
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);

if (database.prepare("SELECT count(*) FROM user").pluck().get() === 0) await seed();

const [host, port] = address.split(":");
createServer(toNodeHandler(auth)).listen({ host, port: Number(port), backlog: 1024 });

/** @returns {Promise<void>} */
async function seed() {
  const { adapter, internalAdapter, password } = await auth.$context;
  const hash = await password.hash(BENCH_PASSWORD);
  const now = new Date();
  const made = { createdAt: now, updatedAt: now };
  let cookies = "";
  for (let i = 0; i < Number(BENCH_USERS); i++) {
    const user = await adapter.create({
      model: "user",
      data: { email: `user${i}@example.com`, name: `User ${i}`, emailVerified: true, ...made },
    });
    await adapter.create({
      model: "account",
      data: { userId: user.id, accountId: user.id, providerId: "credential", password: hash, ...made },
    });
    const { token } = await internalAdapter.createSession(user.id);
    const signature = createHmac("sha256", options.secret).update(token).digest("base64");
    cookies += `${encodeURIComponent(`${token}.${signature}`)}\n`;
  }
  writeFileSync(BENCH_TOKENS, cookies, { mode: 0o600 });
}

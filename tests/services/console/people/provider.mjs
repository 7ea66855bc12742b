// An OpenID provider on loopback: node provider.mjs MODULE PORT PEOPLE.json CONSOLE...
// Its own development pages sign in any name in that file, which is read each time.
import { readFileSync } from "node:fs";

const [library, port, people, ...consoles] = process.argv.slice(2);
const { default: Provider } = await import(library);

new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "extraboard", client_secret: "a-synthetic-client-secret", redirect_uris: consoles }],
  pkce: { required: () => true },
  claims: { openid: ["sub"], email: ["email", "email_verified"], profile: ["name", "groups", "employee_id"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...JSON.parse(readFileSync(people))[sub] }) }),
}).listen(Number(port), "127.0.0.1");

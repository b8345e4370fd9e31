// An identity provider with one client. Its login page takes the account's claims as JSON in ?as=.
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import Provider from "oidc-provider";

console.info = console.warn = () => {};
const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;
console.log(issuer);

const [redirect] = await once(createInterface(process.stdin), "line");
const accounts = new Map();
const provider = new Provider(issuer, {
  clients: [{ client_id: "lzh", client_secret: process.argv[1], redirect_uris: [redirect] }],
  claims: { openid: ["sub"], profile: ["preferred_username", "groups"], email: ["email"] },
  features: { devInteractions: { enabled: false } },
  findAccount: (_, accountId) => ({ accountId, claims: () => accounts.get(accountId) }),
  pkce: { required: () => true },
});

server.on("request", async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, issuer);
  if (!pathname.startsWith("/interaction/")) return provider.callback()(request, response);
  if (!searchParams.has("as")) return response.end("Who are you?");
  const claims = JSON.parse(searchParams.get("as"));
  if (!claims.sub) return provider.interactionFinished(request, response, { error: "access_denied" });
  accounts.set(claims.sub, claims);
  const grant = new provider.Grant({ accountId: claims.sub, clientId: "lzh" });
  grant.addOIDCScope("openid profile email");
  return provider.interactionFinished(request, response, { login: { accountId: claims.sub }, consent: { grantId: await grant.save() } });
});
console.log("ready");

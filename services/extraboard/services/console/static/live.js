// Keeps a page of figures up to date in place. One that cannot be says so, and loses its colors.
import { morph } from "./morph.js";

const EVERY_MS = 4000;
const PATIENCE_MS = 15000;

const main = document.querySelector("main");
const warning = Object.assign(document.createElement("p"), {
  className: "banner bad out-of-date",
  role: "alert",
  textContent: "The console does not answer, so what this page shows may no longer hold.",
});
let timer;
let latest = 0; // an answer to any earlier request is dropped

async function refresh() {
  clearTimeout(timer);
  if (document.hidden) return;
  const mine = ++latest;
  const reply = await fetch(new URL(location.pathname + location.search, location.origin), {
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => null);
  if (reply?.status === 401) return location.reload(); // signed out, perhaps in another tab
  const text = reply?.ok && !reply.redirected ? await reply.text().catch(() => null) : null;
  if (mine !== latest) return;
  timer = setTimeout(refresh, EVERY_MS);
  if (text === null) return main.before(warning);
  warning.remove();
  const page = new DOMParser().parseFromString(text, "text/html");
  for (const part of [".site-notice", ".division-name", "main"]) {
    if (document.querySelector(part)) morph(document.querySelector(part), page.querySelector(part));
  }
  rememberAuthor(main);
}

main.addEventListener("input", ({ target }) => target.form?.setAttribute("data-typed", ""));
document.addEventListener("visibilitychange", refresh);
timer = setTimeout(refresh, EVERY_MS);

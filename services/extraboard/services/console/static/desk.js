// Keeps the desk up to date, and sends its forms without leaving the page. It also works without this.
import { morph } from "./morph.js";

const USUAL_MS = 1000;
const EAGER_MS = 100; // for a while after an action, as its answer is on the way
const EAGER_FOR_MS = 4000;
const PATIENCE_MS = 15000;

const desk = document.querySelector("#desk");
const offline = document.querySelector("#offline");
const author = document.querySelector("#author");
let latest = 0; // an answer to any earlier request is dropped
let timer;
let eagerUntil = 0;
let wantsFocus = true; // until the dispatcher turns to something else

const ask = (url, options) =>
  fetch(new URL(url, location.origin), { ...options, signal: AbortSignal.timeout(PATIENCE_MS) });

function withoutFallbacks(page) {
  for (const fallback of page.querySelectorAll("noscript")) fallback.remove();
  return page;
}

function moveFocus() {
  const target = wantsFocus && desk.querySelector("[data-focus]");
  if (!target) return;
  wantsFocus = false;
  target.focus({ preventScroll: true });
  target.closest(".card").scrollIntoView({ block: "nearest" });
}

function show(text) {
  const page = withoutFallbacks(new DOMParser().parseFromString(text, "text/html"));
  for (const part of [".site-notice", ".division-name", "#desk"]) {
    if (document.querySelector(part)) morph(document.querySelector(part), page.querySelector(part));
  }
  moveFocus();
}

async function refresh(anyway = false) {
  clearTimeout(timer);
  const mine = ++latest;
  const url = new URL(location.pathname + location.search, location.origin);
  if (!anyway) url.searchParams.set("seen", desk.dataset.stamp);
  else desk.dataset.stamp = "none"; // so that the next try fetches it if this one fails
  const reply = await ask(url).catch(() => null);
  if (reply?.status === 401) return location.reload(); // signed out, perhaps in another tab
  const text = await reply?.text().catch(() => null);
  if (mine !== latest) return;
  timer = setTimeout(refresh, Date.now() < eagerUntil ? EAGER_MS : USUAL_MS);
  offline.hidden = Boolean(reply?.ok && text !== null);
  if (offline.hidden && reply.status === 200) show(text);
}

function go(url, text) {
  history.pushState(null, "", url);
  wantsFocus = true;
  if (text) show(text);
  refresh(!text);
}

function complain(form, text) {
  form.append(Object.assign(document.createElement("p"), { className: "banner bad problem", role: "alert", textContent: text }));
}

async function send(form) {
  const fields = new URLSearchParams(new FormData(form));
  if (author) fields.set("author", author.value);
  form.querySelector(".problem")?.remove();
  form.dataset.typed = ""; // it keeps its token, so sending it again does no harm
  form.ariaBusy = "true";
  const reply = await ask("/desk", { method: "POST", body: fields }).catch(() => null);
  const text = reply?.ok && (await reply.text().catch(() => null)); // the page that says what became of it
  form.ariaBusy = null;
  if (!reply?.ok) {
    const said = await reply?.json().catch(() => null);
    return complain(form, said?.detail ?? "No answer came, so this may not have been done. It is safe to send it again.");
  }
  form.reset();
  delete form.dataset.typed;
  const { pathname, search } = new URL(reply.url);
  eagerUntil = Date.now() + EAGER_FOR_MS;
  go(pathname + search, text);
}

desk.addEventListener("submit", (event) => {
  const form = event.target;
  event.preventDefault();
  if (form.getAttribute("method") !== "post") {
    go(`/desk?${new URLSearchParams(new FormData(form))}`);
    form.reset();
    delete form.dataset.typed;
  } else if (!form.ariaBusy && (!author || author.reportValidity())) send(form);
});

desk.addEventListener("click", (event) => {
  // By the second click of two, another button may have come under the pointer.
  if (event.detail > 1 && event.target.closest("button")) return event.preventDefault();
  const address = event.target.closest("a")?.getAttribute("href");
  if (!address?.startsWith("/desk?") || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(address);
});

desk.addEventListener("input", ({ target: { form } }) => {
  wantsFocus = false;
  if (!form) return;
  form.querySelector(".problem")?.remove();
  const isTyped = (field) => (field.options ? field.selectedIndex > 0 : field.value !== field.defaultValue);
  form.toggleAttribute("data-typed", [...form.querySelectorAll("input, select")].some(isTyped));
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Enter" && event.repeat) return event.preventDefault(); // or it would also accept the suggestion
  if (key === "Escape") {
    target.form?.reset();
    target.dispatchEvent(new Event("input", { bubbles: true }));
    return target.blur();
  }
  const field = document.getElementById({ "/": "run", "?": "reserve" }[key]);
  if (!field || target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  wantsFocus = false;
  field.focus();
});

addEventListener("popstate", () => refresh(true));
document.addEventListener("visibilitychange", () => document.hidden || refresh());
withoutFallbacks(desk);
moveFocus();
refresh();

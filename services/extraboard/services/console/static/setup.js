// Each step is put into this page, so that the chosen files are still at hand for the next.

const form = document.querySelector("#setup");
const trouble = document.querySelector("#trouble");
const TYPED = "input:not([type=file], [type=hidden])";
let latest = 0; // an answer to any earlier request is dropped

const zone = form.elements.timezone;
zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
history.replaceState(form.dataset.step, "");

function tell(text) {
  Object.assign(trouble, { textContent: text, hidden: !text });
  if (text) trouble.scrollIntoView({ block: "nearest" });
}

async function ask(go) {
  const fields = new FormData(form);
  const megabytes = form.dataset.mostMegabytes;
  if ([...fields.values()].reduce((sum, each) => sum + (each.size ?? 0), 0) > megabytes * 1e6) {
    throw new Error(`The files are over ${megabytes} MB. Start with fewer months, and upload the rest later.`);
  }
  fields.set("go", go);
  const reply = await fetch(form.action, { method: "POST", body: fields }).catch(() => {
    throw new Error("It did not get through, or a file has been saved since you chose it. Choose it again.");
  });
  if (!reply.ok) throw new Error((await reply.json().catch(() => ({}))).detail ?? "Try again in a moment.");
  return new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("#setup");
}

function show(next) {
  const { name, value } = document.activeElement;
  const isTyping = document.activeElement.matches(TYPED);
  const isSameStep = next.dataset.step === form.dataset.step;
  for (const file of form.querySelectorAll("[type=file]")) next.elements[file.name].replaceWith(file);
  for (const open of form.querySelectorAll("details[open]")) next.querySelector(`#${open.id}`)?.toggleAttribute("open", true);
  form.replaceChildren(...next.childNodes);
  form.dataset.step = next.dataset.step;
  if (!isSameStep) {
    form.querySelector("section:not([hidden]) h2").focus({ preventScroll: true });
    return scrollTo(0, 0);
  }
  const field = name && name !== "go" && form.elements[name];
  if (field && isTyping) field.value = value;
  field?.focus?.({ preventScroll: true });
}

// While someone types, only the preview is replaced.
async function go(target, { previewOnly = false } = {}) {
  const mine = ++latest;
  form.ariaBusy = "true";
  try {
    const next = await ask(target);
    if (mine !== latest) return;
    tell("");
    if (previewOnly && next.dataset.step === form.dataset.step) {
      form.querySelector("#preview").replaceWith(next.querySelector("#preview"));
    } else show(next);
    if (history.state !== form.dataset.step) history.pushState(form.dataset.step, "");
  } catch (error) {
    if (mine === latest) tell(error.message);
  }
  if (mine === latest) form.ariaBusy = null;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const from = form.dataset.step;
  await go(event.submitter.value);
  if (form.dataset.step === from) form.querySelector("#fault")?.scrollIntoView({ block: "center" });
});
form.addEventListener("change", ({ target }) => {
  const step = form.dataset.step;
  if (target.name === "author") sessionStorage.setItem("author", target.value); // for the other pages
  if (step !== "export") go(step, { previewOnly: step === "contract" || target.matches(TYPED) });
});
// A browser cannot point at a wrong field that is folded away.
form.addEventListener("invalid", ({ target }) => target.closest("details")?.toggleAttribute("open", true), true);
addEventListener("popstate", ({ state }) => go(state === "done" ? "contract" : state));
addEventListener("beforeunload", (event) => {
  if (!["export", "done"].includes(form.dataset.step)) event.preventDefault();
});

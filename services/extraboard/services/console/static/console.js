// Conveniences only: every page works without them.

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

// A browser lends its clipboard only to a page with TLS, or on loopback.
for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent);
    button.textContent = "Copied";
  });
}

// While a change is being applied, but never under someone's hands.
if (document.querySelector("[data-pending]")) {
  setInterval(() => document.querySelector("details[open], input:focus") || location.reload(), 1500);
}

// A sign-up's total, as its numbers are typed.
for (const total of document.querySelectorAll("#numbers output")) {
  const boxes = [...total.form.querySelectorAll("[name=slots]")].filter((box) => box.dataset.kind === total.dataset.kind);
  const add = () => {
    const slots = boxes.reduce((sum, box) => sum + Number(box.value), 0);
    const spare = slots - total.dataset.reserves;
    total.value = `${slots} for ${total.dataset.reserves}${spare ? `: ${Math.abs(spare)} ${spare > 0 ? "spare" : "short"}` : ""}`;
  };
  total.form.addEventListener("input", add);
  total.parentElement.hidden = false;
  add();
}

function rememberAuthor(within) {
  for (const author of within.querySelectorAll("input[name=author]")) {
    author.value ||= sessionStorage.getItem("author") ?? "";
    author.oninput = () => sessionStorage.setItem("author", author.value);
  }
}
rememberAuthor(document);

// The preview is put into this page, so that the chosen file is still at hand to be sent.
const upload = document.querySelector("#upload");
const result = document.querySelector("#result");
let latest = 0; // an answer to any earlier request is dropped

function show(...nodes) {
  latest += 1;
  result.ariaBusy = null;
  result.replaceChildren(...nodes);
}

function tell(tone, text) {
  show(Object.assign(document.createElement("p"), { className: `banner ${tone}`, textContent: text }));
}

async function post(button) {
  const [file] = upload.file.files;
  const megabytes = upload.file.dataset.mostMegabytes;
  if (!file) return upload.file.reportValidity();
  if (file.size > megabytes * 1e6) {
    return tell("bad", `The file is over ${megabytes} MB. Split it, or send it with “extraboard import”.`);
  }
  const fields = new FormData(upload, button);
  if (result.children.length) result.ariaBusy = "true";
  else tell("quiet", "Reading…");
  const mine = ++latest;
  try {
    const reply = await fetch(new URL("/upload", location.origin), { method: "POST", body: fields });
    const text = await reply.text();
    if (mine !== latest) return;
    if (!reply.ok) return tell("bad", JSON.parse(text).detail);
    const focused = [...result.querySelectorAll("[data-again]")].indexOf(document.activeElement);
    show(...new DOMParser().parseFromString(text, "text/html").querySelector("#result").childNodes);
    result.querySelectorAll("[data-again]")[focused]?.focus();
    rememberAuthor(result);
  } catch {
    tell("bad", "The file did not get through, or has been saved since you chose it. Choose it again.");
  }
}

// Another preview needs none of the answers that sending does.
upload?.querySelector("button").setAttribute("formnovalidate", "");
upload?.addEventListener("submit", (event) => {
  event.preventDefault();
  post(event.submitter);
});
upload?.addEventListener("change", (event) => {
  if (event.target.name === "date_order" && result.children.length) post();
  else show();
});
result?.addEventListener("change", (event) => event.target.matches("[data-again]") && post());
// Enter would press the form's first button, which is Preview.
result?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches(".signing input")) return;
  event.preventDefault();
  result.querySelector("[name=confirm]").click();
});

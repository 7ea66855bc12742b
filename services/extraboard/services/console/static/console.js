// Conveniences only: every page works without them.

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

for (const author of document.querySelectorAll("input[name=author]")) {
  author.value = sessionStorage.getItem("author") ?? "";
  author.form.addEventListener("submit", () => sessionStorage.setItem("author", author.value));
}

// The preview is put into this page, so that the chosen file is still at hand to be sent.
const upload = document.querySelector("#upload");
const result = document.querySelector("#result");

function tell(tone, text) {
  const banner = Object.assign(document.createElement("p"), { className: `banner ${tone}`, textContent: text });
  result.replaceChildren(banner);
}

async function post(fields) {
  const reply = await fetch(new URL("/upload", location.origin), { method: "POST", body: fields });
  if (!reply.ok) return tell("bad", (await reply.json()).detail);
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  result.replaceChildren(...page.querySelector("#result").childNodes);
}

upload?.addEventListener("change", () => result.replaceChildren());
upload?.addEventListener("submit", (event) => {
  event.preventDefault();
  const megabytes = upload.file.dataset.mostMegabytes;
  if (upload.file.files[0].size > megabytes * 1e6) {
    return tell("bad", `The file is over ${megabytes} MB. Split it, or send it with “extraboard import”.`);
  }
  const fields = new FormData(upload, event.submitter);
  tell("quiet", fields.has("confirm") ? "Sending…" : "Reading…");
  post(fields).catch(() => tell("bad", "The file did not get through. Choose it again and retry."));
});

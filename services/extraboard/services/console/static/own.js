// Conveniences only: the page works without them.

// Choosing a pattern that has a place already swaps the two.
const places = [...document.querySelectorAll(".ranking select")];
let before = places.map((place) => place.value);
for (const [index, place] of places.entries()) {
  place.addEventListener("change", () => {
    const twin = places.find((other) => other !== place && other.value && other.value === place.value);
    if (twin) twin.value = before[index];
    before = places.map((each) => each.value);
    document.querySelector("#wishes [role=status]")?.remove();
  });
}

for (const form of document.querySelectorAll("form[data-waits]")) {
  const button = form.querySelector("button");
  if (!button) continue;
  const words = button.textContent;
  form.addEventListener("submit", () => Object.assign(button, { textContent: form.dataset.waits, disabled: true }));
  addEventListener("pageshow", () => Object.assign(button, { textContent: words, disabled: false }));
}

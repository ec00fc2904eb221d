// Conveniences. Every page works without them.
for (const block of document.querySelectorAll("pre[data-copy]")) {
  if (!navigator.clipboard) break;
  const button = document.createElement("button");
  Object.assign(button, { type: "button", textContent: "Copy", className: "quiet" });
  const frame = Object.assign(document.createElement("div"), { className: "copyable" });
  block.replaceWith(frame);
  frame.append(block, button);
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(block.textContent);
    button.textContent = "Copied";
  });
}

document.addEventListener("submit", (event) => {
  const { confirm: question, busy } = event.target.dataset;
  if (question && !confirm(question)) event.preventDefault();
  else if (busy && event.submitter) {
    const { submitter } = event, label = submitter.textContent;
    submitter.textContent = busy;
    addEventListener("pageshow", () => (submitter.textContent = label), { once: true });
  }
});

// A class of one set means nothing in another.
document.getElementById("choose-set")?.addEventListener("change", () => {
  document.getElementById("choose-class").value = "all";
});

// On the form that generates: show what a class stands for, and drop it once an input departs from it.
const classes = JSON.parse(document.getElementById("classes")?.textContent ?? "null");
if (classes) {
  const chosen = document.getElementById("id_difficulty_class"), inputs = chosen.form.elements;
  const fill = (onlyEmpty) => {
    for (const [name, value] of Object.entries(classes[chosen.value] ?? {})) {
      if (!onlyEmpty || !inputs[name].value) inputs[name].value = value;
    }
  };
  fill(true);
  chosen.addEventListener("change", () => fill(false));
  for (const name of Object.keys(classes.g1d1)) inputs[name].addEventListener("input", () => (chosen.value = ""));
}

// A page that fills by itself leaves the reader's ticks and focus alone.
document.addEventListener("htmx:oobBeforeSwap", (event) => {
  const { target } = event.detail;
  if (target.querySelector("input:checked") || target.contains(document.activeElement)) event.preventDefault();
});

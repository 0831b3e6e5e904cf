// Keeps a draft in the browser, and saves the entries as an answer file.
const form = document.querySelector("form");
const inputs = [...form.querySelectorAll("input, select")];
const draftKey = "symadj " + form.dataset.draft;

// A private window or a file on a phone may have no storage; the form works without it.
function withStorage(action) {
  try {
    action(localStorage);
  } catch {}
}

if (!document.getElementById("summary")) {
  withStorage((storage) => {
    const draft = JSON.parse(storage.getItem(draftKey)) ?? {};
    for (const input of inputs) input.value = draft[input.name] ?? input.value;
  });
}
form.addEventListener("input", () => {
  const draft = Object.fromEntries(inputs.map((input) => [input.name, input.value]));
  withStorage((storage) => storage.setItem(draftKey, JSON.stringify(draft)));
});

// JSON's texts and lists are also TOML's.
function answerFile() {
  const tables = new Map();
  const lines = ["format = 1"];
  if (form.dataset.id) lines.push("id = " + JSON.stringify(form.dataset.id));
  if (form.dataset.problem) lines.push("problem = " + form.dataset.problem);
  for (const { name, value } of inputs) {
    const [, table, entry, row, column] = name.match(/^([^/]+)\/?(.*?)(?:\[(\d+)\])?(?:\[(\d+)\])?$/);
    if (!entry) {
      lines.push(table + " = " + JSON.stringify(value));
      continue;
    }
    if (!tables.has(table)) tables.set(table, new Map());
    const entries = tables.get(table);
    const rows = entries.get(entry) ?? [];
    if (column) (rows[row] ??= [])[column] = value;
    else if (row) rows[row] = value;
    entries.set(entry, row ? rows : value);
  }
  for (const [table, entries] of tables) {
    lines.push("", "[" + table + "]");
    for (const [entry, value] of entries) lines.push(JSON.stringify(entry) + " = " + JSON.stringify(value));
  }
  return lines.join("\n") + "\n";
}

document.getElementById("save").addEventListener("click", () => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([answerFile()], { type: "application/toml" }));
  link.download = form.dataset.file;
  link.click();
});

// The search, which knows everything by the names that the page gives it, and the rows that show themselves on the map.
const MOST_SUGGESTED = 30;
const MOST_CHOICES = 8;

// Capitals, accents, spaces and punctuation do not matter. The sign of a mark's number does.
function plain(text) {
  return text.normalize("NFKD").toLowerCase().replaceAll("ß", "ss").replace(/[^\p{L}\p{N}#]|\p{Lm}/gu, "");
}

function subjectsOf(row) {
  return row.dataset.subject.split(" ").map(Number);
}

// Each entry is a name and what it stands for: a street, a mark, or a row of a table. A street's name means all of it.
function everyName(map) {
  const { data, form } = map;
  const entries = new Map();
  const add = (name, arcs, which = "") => {
    const id = `${name}\n${which}`;
    if (!entries.has(id)) entries.set(id, { name, key: plain(name), arcs: new Set() });
    for (const i of arcs) entries.get(id).arcs.add(i);
  };
  for (const [i, name] of Object.entries(data.streets)) add(name, [Number(i)]);
  const streets = new Set(Object.values(data.streets));
  const addPiece = (name, arcs) => streets.has(name) || add(name, arcs, arcs.length > 1 ? "" : Math.min(arcs[0], data.wayBack[arcs[0]] ?? Infinity));
  for (const { number, place, label, subject } of data.badges) {
    if (number) add(number, [subject], "rank");
    for (const name of [place, label]) if (name && name !== number) addPiece(name, [subject]);
  }
  for (const row of form.closest("section").querySelectorAll("[data-subject]")) {
    const arcs = subjectsOf(row);
    if (row.closest("table").querySelector("th").textContent === "Rank") add(`#${row.cells[0].textContent}`, arcs, "rank");
    row.querySelectorAll("td.name").forEach((cell, position) => {
      const isOwn = !position || cell.classList.contains("id");
      if (isOwn && cell.textContent) addPiece(cell.textContent, arcs);
      if (!position && arcs.length === 1 && cell.textContent) map.called.set(arcs[0], cell.textContent);
    });
  }
  return [...entries.values()].map((entry) => ({ ...entry, arcs: [...entry.arcs] }));
}

// The best come first: the whole name, then an id, then the start of a name, then any part.
function matches(data, names, typed) {
  const key = plain(typed);
  const rank = (entry) => (entry.name === typed.trim() ? -1 : entry.key === key ? 0 : entry.key.startsWith(key) ? 2 : 3);
  const found = names.filter((entry) => (key ? entry.key.includes(key) : rank(entry) < 0)).map((entry) => ({ ...entry, rank: rank(entry) }));
  const id = data.names.indexOf(typed.trim());
  if (id >= 0 && !found.some((entry) => entry.rank < 0)) found.push({ name: data.names[id], arcs: [id], rank: 1 });
  return found.sort((a, b) => a.rank - b.rank || a.name.length - b.name.length || a.name.localeCompare(b.name));
}

function listenToSearch(map, number) {
  const { data, form } = map;
  const [box, list, status, choices] = ["[name=street]", "datalist", ".found", ".choices"].map((selector) => form.querySelector(selector));
  const names = everyName(map);
  list.id = `streets-${number}`;
  box.setAttribute("list", list.id);

  function show(entry, otherwise = "") {
    status.textContent = entry?.name ?? otherwise;
    map.point(entry?.arcs ?? [], entry?.name);
  }

  function choice(entry) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: entry.name });
    button.addEventListener("click", () => show(entry));
    return button;
  }

  // While it is typed, the map moves only to what is sure. Where several match, each gets a button.
  function search(isAsked) {
    const found = box.value.trim() ? matches(data, names, box.value) : [];
    const whole = found.filter((entry) => entry.rank <= 1);
    const rivals = whole.length ? whole : found;
    list.replaceChildren(...[...new Set(found.map(({ name }) => name))].slice(0, MOST_SUGGESTED).map((name) => new Option(name)));
    choices.replaceChildren(...(rivals.length > 1 ? rivals.slice(0, MOST_CHOICES).map(choice) : []));
    const best = isAsked || found.length === 1 || whole.length ? found[0] : undefined;
    show(best, !box.value.trim() ? "" : found.length ? `${found.length} names match` : "No street or id matches");
  }

  box.addEventListener("input", () => search(false));
  box.addEventListener("keydown", (event) => event.key === "Enter" && search(true));
  form.addEventListener("submit", (event) => event.preventDefault());
}

function listenToRows(map) {
  for (const row of map.form.closest("section").querySelectorAll("[data-subject], [data-moment]")) {
    row.addEventListener("click", () => {
      if (row.dataset.moment) map.clock.show(Number(row.dataset.moment));
      if (row.dataset.subject) map.point(subjectsOf(row), [...row.querySelectorAll("td.name")].at(0)?.textContent);
      map.canvas.scrollIntoView({ block: "center" });
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
}

// Starting the page, and showing what its address asks for.
function takeData(id) {
  const data = JSON.parse(byId(id).textContent);
  byId(id).remove();
  return data;
}

function setUpTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;
  const other = () => ((root.dataset.theme ?? (system.matches ? "dark" : "light")) === "dark" ? "light" : "dark");
  const apply = (theme) => {
    if (theme) root.dataset.theme = theme;
    byId("theme").textContent = other() === "dark" ? "Dark theme" : "Light theme";
  };
  byId("theme").onclick = () => {
    storage.write("theme", other());
    apply(other());
  };
  system.onchange = () => apply();
  apply(storage.read("theme"));
}

function start() {
  setUpTheme();
  const rows = takeData("row-data");
  const cards = takeData("card-data");
  const showResult = setUpDetail(setUpList(rows));
  const showLabelling = setUpLabelling(cards);

  function route() {
    const wantsResult = location.hash.startsWith("#result=");
    const row = wantsResult && rows.find((one) => linkTo(one) === location.hash);
    const wantsLabelling = location.hash === "#label" && cards.length > 0;
    if (!row) byId("detail").close();
    if (!wantsLabelling) byId("labelling").close();
    if (row) showResult(row);
    if (wantsLabelling) showLabelling();
    byId("no-such-result").hidden = !wantsResult || Boolean(row);
    if (wantsResult && !row) byId("results").scrollIntoView();
  }

  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.addEventListener("close", () => {
      if (!document.querySelector("dialog[open]")) history.replaceState(null, "", location.href.split("#")[0]);
    });
  }
  addEventListener("hashchange", route);
  route();
}

start();

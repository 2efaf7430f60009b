// Labelling a random sample, for `evalcore calibrate`.
function downloadLabels(cards, labels) {
  const lines = cards.filter((card) => labels[card.key]).map((card) => `${card.cells},${labels[card.key]}\r\n`);
  const file = new Blob(["case_id,run_id,trial,runner,model,label\r\n", ...lines], { type: "text/csv" });
  having(h("a"), { href: URL.createObjectURL(file), download: "labels.csv" }).click();
}

/** Gives the function that opens it. */
function setUpLabelling(cards) {
  const dialog = byId("labelling");
  // The name is a digest of the sample, so labels never carry over to other answers.
  const name = `labels:${dialog.dataset.sample}`;
  let labels = {};
  let at = 0;
  let isSaved = true;

  function load() {
    if (isSaved) labels = storage.read(name) ?? {};
  }

  function show(index) {
    at = Math.min(Math.max(index, 0), cards.length - 1);
    const card = cards[at];
    const label = labels[card.key];
    const done = cards.filter((one) => labels[one.key]).length;
    fill(
      byId("card"),
      h("h2", card.id, h("span.muted", `number ${number(at + 1)}${label ? `, you said ${label}` : ""}`)),
      exchangeView(card),
      card.calls && [h("h3", "Tool calls"), timelineView(card)],
    );
    byId("labelled").textContent = `${number(done)} of ${number(cards.length)} labelled`;
    Object.assign(byId("progress"), { max: cards.length, value: done });
    byId("label-pass").ariaPressed = label === "pass";
    byId("label-fail").ariaPressed = label === "fail";
    byId("download").disabled = done === 0;
    byId("all-labelled").hidden = done < cards.length;
    byId("not-saved").hidden = isSaved;
    byId("labelling-body").scrollTop = 0;
  }

  function give(label) {
    load(); // another tab may have added some
    labels[cards[at].key] = label;
    isSaved = storage.write(name, labels);
    show(label ? at + 1 : at);
  }

  function download() {
    load();
    downloadLabels(cards, labels);
  }

  byId("label-pass").onclick = () => give("pass");
  byId("label-fail").onclick = () => give("fail");
  byId("label-clear").onclick = () => give(undefined);
  byId("card-back").onclick = () => show(at - 1);
  byId("card-on").onclick = () => show(at + 1);
  byId("download").onclick = download;
  byId("labelling-close").onclick = () => dialog.close();
  // A key that is held down must not label answers unseen.
  const press = (id) => (event) => event.repeat || byId(id).click();
  onKeys(() => dialog.open, {
    p: press("label-pass"),
    f: press("label-fail"),
    u: press("label-clear"),
    d: press("download"),
    arrowleft: () => show(at - 1),
    arrowright: () => show(at + 1),
  });

  return () => {
    load();
    if (!dialog.open) dialog.showModal();
    show(cards.findIndex((card) => !labels[card.key]));
  };
}

// The Gantt chart. It follows page.js and page.dates.js in one script.

// The corners of a triangle, a diamond and a stroke.
const MARKS = {
  release: [[-5, -6], [3, 0], [-5, 6]],
  due: [[0, -7], [5, 0], [0, 7], [-5, 0]],
  deadline: [[-1.5, -8], [1.5, -8], [1.5, 8], [-1.5, 8]],
};

/** On a canvas, since ten thousand elements would make panning slow. */
function drawSchedule() {
  byId("schedule").hidden = false;
  const { bars, jobRows, jobNames, laneNames } = data;
  const starts = Float64Array.from(bars.start);
  const ends = Float64Array.from(bars.end);
  // With its set-up, and its stay on a machine that it blocks.
  const froms = starts.map((start, bar) => start - (bars.setup[bar] ?? 0));
  const untils = ends.map((end, bar) => bars.until[bar] ?? end);
  const critical = new Set(data.critical);
  const total = Number(data.lastTime) || 1;
  const rows = laneNames.length;
  // The bars of a row are firstBar[row] to firstBar[row + 1] - 1, in order of time.
  const firstBar = new Int32Array(rows + 1);
  bars.lane.forEach((row) => firstBar[row + 1]++);
  for (let row = 0; row < rows; row++) firstBar[row + 1] += firstBar[row];

  const canvas = byId("gantt");
  const pen = canvas.getContext("2d");
  const font = "12px system-ui, sans-serif";
  const axis = 24;
  const rowHeight = Math.min(Math.max(Math.min(34, 680 / rows), 16), 6000 / rows);
  const padding = rowHeight * 0.11;
  // Jobs that have dates get a row each, below the machines and their axis.
  const jobHeight = 20;
  const jobsTop = rows * rowHeight + 2 * axis;
  const height = jobsTop + jobRows.number.length * jobHeight;
  const jobLabels = jobRows.number.map((job) => (/^\d+$/.test(jobNames[job]) ? "job " : "") + jobNames[job]);
  // A short bar drops what all names have before their number, as in WO-4105.
  const lead = jobNames[0].match(/^\D*(?=\d)/)?.[0] ?? "";
  const prefix = jobNames.every((name) => name.startsWith(lead)) ? lead : "";
  const longest = innerWidth < 600 ? 14 : 28;
  const shorten = (name) => (name.length > longest ? name.slice(0, longest - 1) + "…" : name);
  pen.font = font;
  const wider = (most, name) => Math.max(most, pen.measureText(shorten(name)).width);
  const widest = laneNames.concat(jobLabels).reduce(wider, 0);
  const margin = widest + 14;
  const view = { from: 0, span: total, job: -1 };
  let width, pending;

  const xOf = (time) => margin + ((time - view.from) / view.span) * width;
  const timeAt = (x) => view.from + ((x - margin) / width) * view.span;
  const yOf = (row) => axis + row * rowHeight;
  const colourOf = (job) =>
    view.job < 0 ? data.colours[job % data.colours.length] : job === view.job ? "#004488" : "#ececec";

  /** The left edge and the width of a span, cut to the view, since a canvas drops huge shapes. */
  function across(from, to) {
    const left = Math.max(xOf(from), margin - 4);
    return [left, Math.max(Math.min(xOf(to), margin + width + 4) - left, 0)];
  }

  function firstEndingAfter(row, time) {
    let [low, high] = [firstBar[row], firstBar[row + 1]];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (untils[middle] > time) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  function barAt(event) {
    const row = Math.floor((event.offsetY - axis) / rowHeight);
    if (row < 0 || row >= rows || event.offsetX < margin) return -1;
    const time = timeAt(event.offsetX);
    const bar = firstEndingAfter(row, time);
    return bar < firstBar[row + 1] && froms[bar] <= time + view.span / width ? bar : -1;
  }

  const jobRowAt = (event) => Math.floor((event.offsetY - jobsTop) / jobHeight);

  function box(bar) {
    const [x, w] = across(starts[bar], ends[bar]);
    const inset = bars.main[bar] === bar ? padding : rowHeight * 0.27;
    return [x, yOf(bars.lane[bar]) + inset, w, rowHeight - 2 * inset];
  }

  function drawAxes() {
    pen.textAlign = "center";
    for (const [time, label, isDay] of axisMarks(view.from, view.from + view.span, width)) {
      pen.fillStyle = isDay ? "#bbb" : GRID;
      pen.fillRect(xOf(time), axis, 1, rows * rowHeight);
      pen.fillRect(xOf(time), jobsTop, 1, height - jobsTop);
      pen.fillStyle = isDay ? INK : "#555";
      const x = Math.min(xOf(time), canvas.clientWidth - pen.measureText(label).width / 2);
      for (const y of [axis / 2, jobsTop - axis / 2]) pen.fillText(label, x, y);
    }
    pen.fillStyle = "#bbb";
    if (data.machineLanes < rows) pen.fillRect(0, yOf(data.machineLanes), margin + width, 1);
    pen.textAlign = "right";
    pen.fillStyle = INK;
    for (let row = 0; row < rows; row += Math.ceil(13 / rowHeight)) {
      pen.fillText(shorten(laneNames[row]), margin - 8, yOf(row + 0.5));
    }
    jobLabels.forEach((label, row) => pen.fillText(shorten(label), margin - 8, jobsTop + (row + 0.5) * jobHeight));
  }

  function drawDowntime() {
    const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
    const brush = tile.getContext("2d");
    brush.fillStyle = "#888";
    for (let step = 0; step < 6; step++) brush.fillRect(step, 5 - step, 1, 1);
    pen.fillStyle = pen.createPattern(tile, "repeat");
    for (const [row, from, to] of data.downtime) {
      const [x, w] = across(+from, +to);
      pen.fillRect(x, yOf(row), w, rowHeight);
    }
  }

  /** A job from its first start to its last end, with the late part in red, and its dates. */
  function drawJob(job, row) {
    const y = jobsTop + (row + 0.5) * jobHeight;
    const [start, end, due] = [+jobRows.start[row], +jobRows.end[row], +(jobRows.due[row] ?? Infinity)];
    for (const [colour, from] of [[colourOf(job), start], [view.job < 0 || job === view.job ? data.late : "#f5d6cf", Math.max(due, start)]]) {
      const [x, w] = across(Math.min(from, end), end);
      pen.fillStyle = colour;
      pen.fillRect(x, y - 4, w, 8);
    }
    pen.fillStyle = INK;
    for (const [date, corners] of Object.entries(MARKS)) {
      if (jobRows[date][row] === null) continue;
      pen.beginPath();
      for (const [dx, dy] of corners) pen.lineTo(xOf(+jobRows[date][row]) + dx, y + dy);
      pen.fill();
    }
  }

  function drawBar(bar) {
    const [x, y, w, h] = box(bar);
    const job = bars.job[bar];
    const dimmed = view.job >= 0 && job !== view.job;
    const chosen = job === view.job;
    if (bar in bars.setup) {
      const [left, length] = across(froms[bar], starts[bar]);
      pen.fillStyle = dimmed ? "#ccc" : data.setupColour;
      pen.fillRect(left, yOf(bars.lane[bar] + 0.38), length, rowHeight * 0.24);
    }
    pen.fillStyle = colourOf(job);
    if (bar in bars.until) {
      const [left, length] = across(ends[bar], untils[bar]);
      pen.globalAlpha = data.blockedAlpha;
      pen.fillRect(left, y, length, h);
      pen.globalAlpha = 1;
    }
    pen.fillRect(x, y, w > 3 ? w - 1 : Math.max(w, chosen ? 2 : 0.5), h);
    const fits = (name) => pen.measureText(name).width < w - 4;
    const label = w > 11 && h > 9 && [jobNames[job], jobNames[job].slice(prefix.length)].find(fits);
    if (label) {
      pen.fillStyle = dimmed ? "#767676" : chosen ? "#fff" : INK;
      pen.fillText(label, x + w / 2, y + h / 2 + 1);
    }
  }

  function drawCriticalPath() {
    pen.lineWidth = rowHeight > 20 ? 2 : 1;
    for (const bar of data.critical) if (box(bar)[2] > 0) pen.strokeRect(...box(bar));
    pen.lineWidth = 1;
    pen.setLineDash([2, 3]);
    pen.beginPath();
    data.links.forEach(([from, to], index) => {
      pen.moveTo(xOf(+from), yOf(bars.lane[data.critical[index]] + 0.5));
      pen.lineTo(xOf(+to), yOf(bars.lane[data.critical[index + 1]] + 0.5));
    });
    pen.stroke();
  }

  function draw() {
    pending = false;
    const scale = Math.min(devicePixelRatio, 2);
    canvas.style.height = `${height}px`;
    canvas.width = canvas.clientWidth * scale;
    canvas.height = height * scale;
    width = Math.max(canvas.clientWidth - margin - 28, 1);
    pen.scale(scale, scale);
    Object.assign(pen, { font, textBaseline: "middle", strokeStyle: INK });
    drawAxes();
    pen.rect(margin - 6, 0, width + 12, height);
    pen.clip();
    drawDowntime();
    jobRows.number.forEach(drawJob);
    pen.textAlign = "center";
    const to = view.from + view.span;
    for (let row = 0; row < rows; row++) {
      let bar = firstEndingAfter(row, view.from);
      for (; bar < firstBar[row + 1] && froms[bar] < to; bar++) drawBar(bar);
    }
    if (byId("critical").checked) drawCriticalPath();
    if (data.boundLine !== null) {
      pen.setLineDash([8, 4]);
      pen.strokeRect(xOf(data.boundLine), axis, 0, rows * rowHeight);
    }
    const toMinute = (time) => (Math.round((time * calendar.milliseconds) / MINUTE) * MINUTE) / calendar.milliseconds;
    const shown = [view.from, to].map(calendar ? toMinute : (time) => +time.toPrecision(6 + Math.log10(total / view.span)));
    byId("window").value = `${calendar ? "" : "time "}${when(shown[0])} to ${when(shown[1], true)}`;
  }

  function show(from = view.from, span = view.span) {
    view.span = Math.min(total, Math.max(span, total * 1e-9));
    view.from = Math.min(Math.max(from, 0), total - view.span);
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }

  function zoom(factor, around = view.from + view.span / 2) {
    show(around - (around - view.from) / factor, view.span / factor);
  }

  const tableRows = [...document.querySelectorAll("tr[data-job]")];

  function choose(job) {
    view.job = job;
    for (const row of tableRows) row.classList.toggle("chosen", +row.dataset.job === job);
    show();
  }

  function highlight(job) {
    byId("job").value = jobNames[job] ?? "";
    choose(job);
  }

  function aboutOperation(pointedAt) {
    const bar = bars.main[pointedAt];
    const setups = [...new Set([bar, pointedAt])].filter((each) => each in bars.setup);
    const [name, ...remarks] = data.remarks[bar] ?? [];
    return [
      `Job ${jobNames[bars.job[bar]]}, operation ${name || bars.step[bar]}`,
      `Machine ${laneNames[bars.lane[bar]]}`,
      `${when(bars.start[bar])} to ${when(bars.end[bar], true)}, duration ${howLong(bars.duration[bar])}`,
      ...setups.map((each) => `Set-up of ${howLong(bars.setup[each])} on ${laneNames[bars.lane[each]]}`),
      ...(bar in bars.until ? [`Blocks the machine until ${when(bars.until[bar], true)}`] : []),
      ...remarks,
      ...(critical.has(bar) ? ["On the critical path"] : []),
    ];
  }

  function aboutJob(row) {
    const known = Object.entries(data.jobDates).flatMap(([what, dates]) => (dates[row] ? [`${what} ${dates[row]}`] : []));
    return [`Job ${jobNames[jobRows.number[row]]}`, known.join(calendar ? "\n" : ", ")];
  }

  function aboutDowntime(event) {
    const [here, time] = [Math.floor((event.offsetY - axis) / rowHeight), timeAt(event.offsetX)];
    const at = data.downtime.findIndex(([row, from, to]) => row === here && from <= time && time < to);
    return at < 0 ? [] : [`${laneNames[here]} is down from ${data.downDates[0][at]} to ${data.downDates[1][at]}`];
  }

  function describe(event) {
    const [bar, row, tip] = [barAt(event), jobRowAt(event), byId("tooltip")];
    const lines =
      bar >= 0 ? aboutOperation(bar) : row in jobRows.number ? aboutJob(row) : aboutDowntime(event);
    tip.hidden = !lines.length;
    tip.textContent = lines.join("\n");
    tip.style.left = "0";
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
  }

  let drag = null;
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, from: view.from, moved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!drag) return describe(event);
    drag.moved ||= Math.abs(event.clientX - drag.x) > 3;
    if (drag.moved) show(drag.from - ((event.clientX - drag.x) / width) * view.span);
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.moved) {
      const job = bars.job[barAt(event)] ?? jobRows.number[jobRowAt(event)] ?? -1;
      highlight(job === view.job ? -1 : job);
      describe(event);
    }
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  // A finger leaves as soon as it has tapped, so its tooltip stays until the page moves.
  canvas.onpointerleave = (event) => (byId("tooltip").hidden ||= event.pointerType !== "touch");
  addEventListener("scroll", () => (byId("tooltip").hidden = true));
  canvas.ondblclick = (event) => zoom(2, timeAt(event.offsetX));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls a tall chart
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 200), timeAt(event.offsetX));
  };
  const keys = {
    "+": () => zoom(2),
    "=": () => zoom(2),
    "-": () => zoom(0.5),
    ArrowLeft: () => show(view.from - view.span / 5),
    ArrowRight: () => show(view.from + view.span / 5),
    Escape: () => highlight(-1),
  };
  canvas.onkeydown = (event) => keys[event.key]?.();
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-all").onclick = () => show(0, total);
  byId("critical").onchange = () => show();
  byId("job").oninput = (event) => choose(jobNames.indexOf(event.target.value));
  for (const row of tableRows) {
    row.onclick = () => {
      highlight(+row.dataset.job === view.job ? -1 : +row.dataset.job);
      if (view.job >= 0 && canvas.getBoundingClientRect().top < 0) byId("schedule").scrollIntoView();
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  }
  for (const name of jobNames.slice(0, 2000)) byId("jobs").append(new Option("", name));
  const key = [
    [
      data.critical.length,
      `The critical path is outlined: from ${when(bars.start[data.critical[0]] ?? 0)} on, each of its operations ` +
        `starts as soon as the one before allows, so a delay to any adds to the ${data.objective}.`,
    ],
    [data.boundLine !== null, "The dashed line is the lower bound."],
    [data.downtime.length, "Hatching is downtime."],
    [calendar?.times.length > 1, "The axis leaves out the time outside the shifts."],
    [Object.keys(bars.setup).length, "A dark strip is a set-up."],
    [Object.keys(bars.until).length, "A pale bar is a job that blocks its machine until the next one takes it."],
    [bars.main.some((main, bar) => main !== bar), "A thin bar is a resource that an operation holds beside its machine."],
    [jobLabels.length, "In a job's row, ▶ is its release, ◆ its due date and ┃ its deadline; red is late."],
    [jobLabels.length && jobLabels.length < jobRows.of, `The ${jobLabels.length} tightest jobs have a row.`],
  ];
  byId("path").textContent = key.flatMap(([applies, text]) => (applies ? [text] : [])).join(" ");
  addEventListener("resize", () => show());
  draw();
}

if (data.bars) drawSchedule();

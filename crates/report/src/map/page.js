"use strict";
// Draws the data of the page on its canvas. Names from the user's files only ever become text.

const element = (id) => document.getElementById(id);
const map = JSON.parse(element("data").textContent);
const dots = map.dots.map(([x, y, size, details, outline]) => ({ x, y, size, details, outline }));
const areas = dots.filter((dot) => dot.outline.length > 0);
const canvas = element("map");
const pen = canvas.getContext("2d");

const INK = "#222";
const FONT = "12px system-ui, sans-serif";
const TILE_PIXELS = 256;
const DEEPEST_TILE = 19;

/** The point in the middle of the canvas, and the pixels for each step of the data. */
const view = { x: 0, y: 0, scale: 1, firstScale: 1, width: 0, height: 0 };
const left = (x) => view.width / 2 + (x - view.x) * view.scale;
const down = (y) => view.height / 2 - (y - view.y) * view.scale;
const pointAt = (px, py) => [view.x + (px - view.width / 2) / view.scale, view.y - (py - view.height / 2) / view.scale];
const isInView = ({ x, y }) => Math.abs(left(x) - view.width / 2) < view.width / 2 + 10 && Math.abs(down(y) - view.height / 2) < view.height / 2 + 10;
/** How many times longer a length is at `y` than at the equator. */
const stretch = (y) => (map.world ? Math.cosh((y - map.world.y) / map.world.radius) : 1);

// The switch between before and after, or between plans

/** The open sites, the closed sites and the lines of the view that is shown. */
let { sites, closed, lines } = map.views[map.firstShown];
const buttons = [...document.querySelectorAll("#switch button")];

function show(chosen) {
  const { kinds, fates } = map.views[chosen];
  ({ sites, closed, lines } = map.views[chosen]);
  dots.forEach((dot, at) => Object.assign(dot, { kind: kinds[at], fate: fates[at] }));
  buttons.forEach((button, at) => button.setAttribute("aria-pressed", at === chosen));
  document.querySelectorAll(".account").forEach((account, at) => (account.hidden = at !== chosen));
  element("details").hidden = true;
}

show(map.firstShown);
buttons.forEach((button, at) => button.addEventListener("click", () => {
  show(at);
  redraw();
}));

// Drawing

let isDrawingDue = false;

function redraw() {
  if (!isDrawingDue) requestAnimationFrame(draw);
  isDrawingDue = true;
}

function draw() {
  isDrawingDue = false;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  if (element("base-map")?.checked) drawTiles();
  if (map.hasCells) drawCells();
  else drawAreas();
  drawStreets();
  drawReach();
  if (!map.hasCells) drawDots();
  drawSites();
  if (map.measure) drawScaleBar();
}

/** @param {number[]} path x and y in turn */
function trace(path) {
  pen.moveTo(left(path[0]), down(path[1]));
  for (let at = 2; at < path.length; at += 2) pen.lineTo(left(path[at]), down(path[at + 1]));
}

function circle({ x, y }, radius) {
  pen.beginPath();
  pen.arc(left(x), down(y), radius, 0, 2 * Math.PI);
}

function drawAreas() {
  pen.lineWidth = 0.7;
  for (const area of areas) {
    pen.beginPath();
    area.outline.forEach(trace);
    pen.fillStyle = map.colours[area.kind] + "2e";
    pen.strokeStyle = map.colours[area.kind] + "80";
    pen.fill("evenodd");
    pen.stroke();
  }
}

/** The size of a raster's cell is the strength of its colour. */
function drawCells() {
  for (const cell of areas) {
    pen.beginPath();
    cell.outline.forEach(trace);
    Object.assign(pen, { fillStyle: map.colours[cell.kind], globalAlpha: cell.size });
    pen.fill();
  }
  pen.globalAlpha = 1;
}

/** Whether the box around a path reaches into the view. */
function crossesView(path) {
  let [west, east, south, north] = [path[0], path[0], path[1], path[1]];
  for (let at = 2; at < path.length; at += 2) {
    west = Math.min(west, path[at]);
    east = Math.max(east, path[at]);
    south = Math.min(south, path[at + 1]);
    north = Math.max(north, path[at + 1]);
  }
  return left(east) >= 0 && left(west) <= view.width && down(south) >= 0 && down(north) <= view.height;
}

function drawStreets() {
  const growth = Math.min(2.5, Math.max(1, (view.scale / view.firstScale) ** 0.4));
  for (const { colour, width, lines } of map.streets) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width * growth });
    for (const line of lines.filter(crossesView)) {
      pen.beginPath();
      trace(line);
      pen.stroke();
    }
  }
}

/** Among many sites in view, only the new ones get a circle and a label. */
const marked = (inView) => sites.filter((site) => !site.existing || inView <= map.mostMarked);

function drawReach() {
  pen.lineWidth = 1;
  pen.strokeStyle = map.lineColour;
  pen.beginPath();
  lines.forEach(trace);
  pen.stroke();
  pen.strokeStyle = "#969696";
  for (const site of map.ring ? marked(sites.filter(isInView).length) : []) {
    circle(site, map.ring * site.reach * stretch(site.y) * view.scale);
    pen.stroke();
  }
}

/** Marks are sized for a desktop, and hundreds of them would crowd each other on a phone. */
const shrinkage = () => (dots.length < 300 ? 1 : Math.min(1, Math.max(0.6, Math.min(view.width, view.height) / 700)));

function drawDots() {
  const shown = dots.filter(isInView);
  const growth = Math.min(2, Math.max(1, (view.scale / view.firstScale) ** 0.3)) * shrinkage();
  for (let kind = map.colours.length - 1; kind >= 0; kind--) {
    pen.fillStyle = map.colours[kind];
    for (const dot of shown.filter((dot) => dot.kind === kind)) {
      const size = dot.size * growth;
      if (size < 1.5) {
        pen.fillRect(left(dot.x) - 1, down(dot.y) - 1, 2, 2);
      } else {
        circle(dot, size);
        pen.fill();
      }
    }
  }
}

function drawSites() {
  const shown = sites.filter(isInView);
  const newSites = shown.filter((site) => !site.existing);
  const hasRoom = newSites.length <= map.mostMarked;
  const half = shown.length <= map.mostMarked ? 5 : 3.5 * shrinkage();
  Object.assign(pen, { lineWidth: 1.5, fillStyle: "#fff", strokeStyle: INK });
  for (const site of closed.filter(isInView)) {
    circle(site, hasRoom ? 7 : 5);
    pen.fill();
    pen.stroke();
  }
  Object.assign(pen, { lineWidth: 1, fillStyle: INK, strokeStyle: "#fff" });
  for (const site of shown.filter((site) => site.existing)) {
    pen.fillRect(left(site.x) - half, down(site.y) - half, 2 * half, 2 * half);
    pen.strokeRect(left(site.x) - half, down(site.y) - half, 2 * half, 2 * half);
  }
  Object.assign(pen, { lineWidth: 1.5, fillStyle: map.newColour, strokeStyle: INK });
  for (const site of newSites) {
    circle(site, hasRoom ? 7 : 5);
    pen.fill();
    pen.stroke();
  }
  if (hasRoom) label([...marked(shown.length), ...closed.slice(0, map.mostMarked)].filter(isInView));
}

/** Puts each name at a corner of its site that is free, and leaves it out if none is. */
function label(labelled) {
  const taken = labelled.map((site) => ({ x: left(site.x) - 6, y: down(site.y) + 4, width: 12 }));
  pen.font = FONT;
  for (const site of labelled) {
    const { width } = pen.measureText(site.name);
    const corners = [[9, -9], [-9 - width, -9], [9, 17], [-9 - width, 17]];
    const boxes = corners.map(([dx, dy]) => ({ x: left(site.x) + dx, y: down(site.y) + dy, width }));
    const isClear = (a, b) => a.x + a.width < b.x || b.x + b.width < a.x || Math.abs(a.y - b.y) > 12;
    const box = boxes.find((box) => box.x > 0 && box.x + width < view.width && taken.every((it) => isClear(box, it)));
    if (!box) continue;
    write(site.name, box.x, box.y);
    taken.push(box);
  }
}

function write(text, x, y) {
  Object.assign(pen, { font: FONT, lineWidth: 3, lineJoin: "round", strokeStyle: "#fff", fillStyle: INK });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawScaleBar() {
  const pixels = map.measure.size * stretch(view.y) * view.scale;
  const decade = 10 ** Math.floor(Math.log10(160 / pixels));
  const length = [5, 2].map((step) => step * decade).find((length) => length * pixels <= 160) ?? decade;
  const figure = length.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  write(`${figure} ${map.measure.symbol}`, 18 + length * pixels, view.height - 12);
  pen.fillRect(12, view.height - 17, length * pixels, 2);
}

// The base map

const tiles = new Map();

function tile(zoom, column, row) {
  const count = 2 ** zoom;
  const address = `https://tile.openstreetmap.org/${zoom}/${((column % count) + count) % count}/${row}.png`;
  // The tile server refuses a request with no Referer, which the policy of the page's server may withhold.
  if (!tiles.has(address)) tiles.set(address, Object.assign(new Image(), { onload: redraw, referrerPolicy: "origin", src: address }));
  return tiles.get(address);
}

function drawTiles() {
  const world = 2 * Math.PI * map.world.radius * view.scale;
  const zoom = Math.min(DEEPEST_TILE, Math.max(0, Math.round(Math.log2(world / TILE_PIXELS))));
  const side = world / 2 ** zoom;
  if (side < TILE_PIXELS / 4) return;
  const [west, north] = [left(map.world.x) - world / 2, down(map.world.y) - world / 2];
  pen.globalAlpha = 0.6;
  for (let row = Math.max(0, Math.floor(-north / side)); row < 2 ** zoom && north + row * side < view.height; row++) {
    for (let column = Math.floor(-west / side); west + column * side < view.width; column++) {
      const image = tile(zoom, column, row);
      if (image.complete && image.naturalWidth > 0) pen.drawImage(image, west + column * side, north + row * side, side, side);
    }
  }
  pen.globalAlpha = 1;
}

element("base-map")?.addEventListener("change", (event) => {
  element("credit").hidden = !event.target.checked && !map.creditsStreets;
  element("from-disk").hidden = !event.target.checked || location.protocol !== "file:";
  redraw();
});

// Details on hover

function nearest(places, px, py, most) {
  let [found, least] = [undefined, most];
  for (const place of places) {
    const distance = Math.hypot(left(place.x) - px, down(place.y) - py);
    if (distance < least) [found, least] = [place, distance];
  }
  return found;
}

function encloses(area, [x, y]) {
  let isInside = false;
  for (const ring of area.outline) {
    for (let at = 0, last = ring.length - 2; at < ring.length; last = at, at += 2) {
      const [ax, ay, bx, by] = [ring[last], ring[last + 1], ring[at], ring[at + 1]];
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) isInside = !isInside;
    }
  }
  return isInside;
}

function showDetails(px, py) {
  const site = nearest([...sites, ...closed], px, py, 10);
  const status = closed.includes(site) ? "closed" : site?.existing ? "existing" : "new";
  const enclosing = () => areas.find((area) => encloses(area, pointAt(px, py)));
  const dot = map.hasCells ? enclosing() : nearest(dots, px, py, 9) ?? enclosing();
  const facts = dot && [...dot.details.slice(0, 2), dot.fate, ...dot.details.slice(2)];
  const entries = [site && [`${site.name} (${status} site)`, ...site.details], facts];
  const line = (text, at) => Object.assign(document.createElement("div"), { textContent: text, className: at ? "" : "name" });
  const box = element("details");
  box.replaceChildren(...entries.flatMap((lines) => (lines ?? []).map(line)));
  box.hidden = !site && !dot;
  box.style.left = `${px + 14 + box.offsetWidth < view.width ? px + 14 : Math.max(0, px - 14 - box.offsetWidth)}px`;
  box.style.top = `${Math.max(0, Math.min(py + 14, view.height - box.offsetHeight))}px`;
}

// Pan and zoom

function reset() {
  const [width, height] = map.size.map((size) => Math.max(size, 1e5));
  const scale = 0.9 * Math.min(view.width / width, view.height / height);
  Object.assign(view, { x: map.size[0] / 2, y: map.size[1] / 2, scale, firstScale: scale });
  redraw();
}

function pan(dx, dy) {
  view.x -= dx / view.scale;
  view.y += dy / view.scale;
  element("details").hidden = true;
  redraw();
}

/** Zooms about a pixel, which stays on its point. */
function zoom(factor, px = view.width / 2, py = view.height / 2) {
  const [x, y] = pointAt(px, py);
  view.scale = Math.min(view.firstScale * 1e4, Math.max(view.firstScale / 1e4, view.scale * factor));
  pan(px - left(x), py - down(y));
}

/** The pixel of each button or finger that is down. Two fingers pinch. */
const pointers = new Map();

canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  canvas.setPointerCapture(event.pointerId);
  showDetails(event.offsetX, event.offsetY);
});

canvas.addEventListener("pointermove", ({ pointerId, offsetX: px, offsetY: py }) => {
  const before = pointers.get(pointerId);
  if (!before) return showDetails(px, py);
  const other = [...pointers.values()].find((pixel) => pixel !== before);
  const apart = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
  if (other) zoom(apart([px, py]) / apart(before), ...other);
  else pan(px - before[0], py - before[1]);
  pointers.set(pointerId, [px, py]);
});

for (const end of ["pointerup", "pointercancel"]) canvas.addEventListener(end, (event) => pointers.delete(event.pointerId));
canvas.addEventListener("mouseleave", () => (element("details").hidden = true));
canvas.addEventListener("dblclick", (event) => zoom(2, event.offsetX, event.offsetY));

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  zoom(2 ** (-pixels / 300), event.offsetX, event.offsetY);
}, { passive: false });

canvas.addEventListener("keydown", ({ key }) => {
  const shift = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[key];
  const factor = { "+": 2, "=": 2, "-": 0.5 }[key];
  if (shift) pan(...shift);
  if (factor) zoom(factor);
});

element("zoom-in").addEventListener("click", () => zoom(2));
element("zoom-out").addEventListener("click", () => zoom(0.5));
element("reset").addEventListener("click", reset);

new ResizeObserver(() => {
  const isFirst = view.width === 0;
  [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
  if (isFirst) reset();
  draw();
}).observe(canvas);

// The interactive map. BokehJS draws, pans and zooms it; names are plain text laid over it.

const INK = "#1f2428";

class Explorer {
  // `choose` is called with the number of a place that the reader picks.
  constructor(map, places, choose) {
    Object.assign(this, { map, places, choose, frame: document.getElementById("map") });
    const [, south, , north] = map.box;
    this.stretch = 1 / Math.max(Math.cos((south + north) / 2 * Math.PI / 180), 0.2);
    this.paths = map.shapes.map(rings => new Path2D(
      rings.map(([xs, ys]) => `M${xs.map((x, i) => `${x * 1e3} ${ys[i] * 1e3}`).join("L")}Z`).join(""),
    ));
    this.probe = document.createElement("canvas").getContext("2d");
  }

  async open() {
    Bokeh.set_log_level("warn");
    document.getElementById("explorer").hidden = false;
    this.build();
    this.zoomToAll();
    await this.show(0);
    await Bokeh.Plotting.show(this.plot, "#plot");
    this.offerLayers();
    this.listen();
    this.read(null);
  }

  build() {
    const { grid, shapes, borders, stations } = this.map;
    [this.x, this.y] = [0, 1].map(() => new Bokeh.Range1d({ start: 0, end: 1 }));
    this.pan = new Bokeh.PanTool();
    // The wheel and one finger scroll the page, until the reader has zoomed in.
    const pinch = new Bokeh.WheelZoomTool({ modifiers: { ctrl: true }, zoom_on_axis: false, maintain_focus: false });
    const plot = this.plot = Bokeh.Plotting.figure({
      x_range: this.x, y_range: this.y, sizing_mode: "stretch_both", min_border: 0, outline_line_color: null,
      x_axis_type: null, y_axis_type: null, toolbar_location: null, tools: [this.pan, pinch],
    });
    Object.assign(plot.toolbar, { active_scroll: pinch, active_drag: null });
    const source = data => new Bokeh.ColumnDataSource({ data });
    const field = name => ({ field: name });
    const lines = (data, style) => {
      const own = source(data);
      plot.multi_line({ xs: field("xs"), ys: field("ys"), source: own, line_join: "round", ...style });
      return own;
    };
    if (grid) {
      const [west, south, east, north] = grid.box;
      this.cells = plot.image_rgba({
        image: field("image"), x: west, y: south, dw: east - west, dh: north - south, source: source({ image: [] }),
      });
    }
    const [xs, ys] = [0, 1].map(axis => shapes.map(rings => rings.flatMap(ring => [...ring[axis], NaN]).slice(0, -1)));
    const nested = axis => shapes.map(rings => [rings.map(ring => ring[axis])]);
    this.fills = plot.multi_polygons({
      xs: field("xs"), ys: field("ys"), fill_color: field("colour"), line_color: "#ffffff", line_width: 0.8,
      source: source({ xs: nested(0), ys: nested(1), colour: this.places.colours.slice(0, shapes.length) }),
    });
    lines({ xs, ys }, { line_color: INK, line_alpha: 0.35, line_width: 0.5 });
    lines(this.columns(borders), { line_color: INK, line_alpha: 0.75, line_width: 0.8 });
    this.outline = lines(this.columns([]), { line_color: INK, line_width: 2.5 });
    if (stations) {
      this.dots = source({ x: [], y: [], colour: [] });
      plot.scatter({
        x: field("x"), y: field("y"), fill_color: field("colour"), line_color: INK, source: this.dots,
        size: shapes.length || stations.names.length > 100 ? 9 : 16,
      });
    }
  }

  columns(lines) {
    return { xs: lines.map(line => line[0]), ys: lines.map(line => line[1]) };
  }

  offerLayers() {
    const list = document.getElementById("layer");
    this.map.layers.forEach(({ group, title }, number) => {
      if (list.lastChild?.label !== group) list.append(element("optgroup", { label: group }));
      list.lastChild.append(new Option(title, number));
    });
    list.addEventListener("change", () => this.show(+list.value));
  }

  async show(number) {
    const layer = this.wanted = this.map.layers[number];
    const codes = layer.codes && await unpacked(layer.codes);
    if (layer !== this.wanted) return;  // the reader has moved on
    Object.assign(this, { layer, codes });
    this.fills.visible = !codes;
    if (this.cells) this.paintCells();
    if (this.dots) this.paintDots();
    document.getElementById("about").textContent = layer.caption;
    document.getElementById("key").replaceChildren(...layer.key.map(
      ([colour, words, amount]) => element("li", {}, chip(colour), words, element("b", {}, amount ?? "")),
    ));
    this.read(this.pointer);
  }

  paintCells() {
    this.cells.visible = Boolean(this.codes);
    if (!this.codes) return;
    const { rows, columns } = this.map.grid;
    const bytes = this.layer.readings.flatMap(([colour]) => [1, 3, 5].map(at => parseInt(colour.substr(at, 2), 16)).concat(255));
    const palette = new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...bytes]).buffer);
    const pixels = Uint32Array.from(this.codes, code => palette[code]);
    const image = Bokeh.require("core/util/ndarray").ndarray(pixels, { dtype: "uint32", shape: [rows, columns] });
    this.cells.data_source.data = { image: [image] };
  }

  paintDots() {
    const { points } = this.map.stations;
    const colour = points.map((_, n) => this.layer.readings[this.codes?.[n] - 1]?.[0] ?? "#ffffff");
    this.dots.data = { x: points.map(at => at?.[0] ?? NaN), y: points.map(at => at?.[1] ?? NaN), colour };
  }

  // The view is a centre and a number of degrees of longitude a pixel.
  get scale() {
    return (this.x.end - this.x.start) / this.frame.clientWidth;
  }

  get widest() {
    const [west, south, east, north] = this.map.box;
    return Math.max((east - west) / this.frame.clientWidth, (north - south) * this.stretch / this.frame.clientHeight);
  }

  look([x, y], scale) {
    const across = scale * this.frame.clientWidth / 2, up = scale * this.frame.clientHeight / 2 / this.stretch;
    this.x.setv({ start: x - across, end: x + across });
    this.y.setv({ start: y - up, end: y + up });
  }

  zoomToAll() {
    const [west, south, east, north] = this.map.box;
    this.look([(west + east) / 2, (south + north) / 2], this.widest);
  }

  zoomBy(factor) {
    const scale = this.scale / factor, middle = [this.x, this.y].map(range => (range.start + range.end) / 2);
    if (scale > this.widest * 0.99) this.zoomToAll();
    else this.look(this.zoomedIn ? middle : this.map.labels[this.chosen] ?? middle, scale);
  }

  get zoomedIn() {
    return this.scale < this.widest * 0.99;
  }

  toPixels([x, y]) {
    return [(x - this.x.start) / this.scale, (this.y.end - y) * this.stretch / this.scale];
  }

  listen() {
    const { frame } = this, plot = document.getElementById("plot");
    const at = event => {
      const corner = frame.getBoundingClientRect();
      return [event.clientX - corner.left - frame.clientLeft, event.clientY - corner.top - frame.clientTop];
    };
    let pressed = null, width = frame.clientWidth, height = frame.clientHeight;
    plot.addEventListener("pointermove", event => event.buttons || this.read(at(event)), true);
    plot.addEventListener("pointerdown", event => pressed = event.isPrimary ? at(event) : null, true);
    plot.addEventListener("pointerup", event => {
      const [x, y] = at(event);
      if (!pressed || Math.hypot(x - pressed[0], y - pressed[1]) > 8) return;
      const { place } = this.under([x, y]);
      if (place >= 0) this.choose(place);
      this.read([x, y]);
    }, true);
    document.getElementById("zoom-in").onclick = () => this.zoomBy(2);
    document.getElementById("zoom-out").onclick = () => this.zoomBy(0.5);
    document.getElementById("zoom-all").onclick = () => this.zoomToAll();
    const moved = () => {
      cancelAnimationFrame(this.soon);
      this.soon = requestAnimationFrame(() => {
        const tool = this.zoomedIn ? this.pan : null;
        if (this.plot.toolbar.active_drag !== tool) this.plot.toolbar.active_drag = tool;
        this.pan.active = this.zoomedIn;
        this.writeNames();
      });
    };
    for (const range of [this.x, this.y]) range.change.connect(moved);
    new ResizeObserver(() => {
      if (!frame.clientWidth || (frame.clientWidth === width && frame.clientHeight === height)) return;
      [width, height] = [frame.clientWidth, frame.clientHeight];
      this.zoomToAll();
    }).observe(frame);
    moved();
  }

  // The place, and the cell or station, at a pixel; -1 for none.
  under([left, top]) {
    const x = this.x.start + left * this.scale, y = this.y.end - top * this.scale / this.stretch;
    const { grid, stations } = this.map;
    let place = this.paths.findIndex(path => this.probe.isPointInPath(path, x * 1e3, y * 1e3, "evenodd")), item = -1;
    if (grid) {
      const [west, south, east, north] = grid.box;
      const column = Math.floor((x - west) / (east - west) * grid.columns);
      const row = Math.floor((y - south) / (north - south) * grid.rows);
      if (column >= 0 && column < grid.columns && row >= 0 && row < grid.rows) item = row * grid.columns + column;
    } else {
      let nearest = 22;  // pixels, for a fingertip
      stations.points.forEach((point, n) => {
        const [a, b] = point ? this.toPixels(point) : [NaN, NaN], distance = Math.hypot(a - left, b - top);
        if (distance < nearest) [nearest, item] = [distance, n];
      });
      if (!this.paths.length) place = this.places.names.indexOf(stations.names[item]);
    }
    return { x, y, place, item };
  }

  read(pointer) {
    this.pointer = pointer;
    const line = document.getElementById("reading");
    const { x, y, place, item } = pointer ? this.under(pointer) : {};
    const reading = this.codes ? this.layer.readings[this.codes[item] - 1]
      : place >= 0 && [this.places.colours[place], this.places.status[place]];
    if (!reading) {
      const hint = matchMedia("(hover: none)").matches ? "Tap the map to read it, and pinch to zoom." : "Point at the map to read it, and zoom with + or Ctrl and the wheel.";
      return line.replaceChildren(element("span", { className: "caption" }, hint));
    }
    const east = (x + 540) % 360 - 180;
    const degrees = `${Math.abs(y).toFixed(2)}°${y < 0 ? "S" : "N"} ${Math.abs(east).toFixed(2)}°${east < 0 ? "W" : "E"}`;
    const name = this.places.names[place];
    const where = !this.codes ? name : this.map.stations?.names[item] ?? (name ? `${degrees}, in ${name}` : degrees);
    line.replaceChildren(chip(reading[0]), element("strong", {}, reading[1]), ` · ${where} `);
    if (place === this.chosen) line.append(element("a", { href: "#places" }, "Its\u00a0charts"));
  }

  mark(place) {
    this.chosen = place;
    this.outline.data = this.columns(this.map.shapes[place] ?? []);
    this.writeNames();
  }

  // The chosen place, the worst, and then as many more as the zoom leaves room for.
  writeNames() {
    const { labels, named, shapes } = this.map, { clientWidth: width, clientHeight: height } = this.frame;
    const spots = labels.map(label => label ? this.toPixels(label) : [NaN, NaN]);
    const roomy = labels.length <= 30 || this.scale < this.widest * 0.4;
    const order = new Set([this.chosen, ...labels.keys()].slice(0, roomy ? undefined : named + 1));
    // A name keeps off the stations, and off districts on alert that are too small to show around it.
    const precious = !shapes.length ? spots : roomy ? [] : spots.slice(0, this.places.alerts);
    const taken = [[width - 20, 55, 26, 55]], marks = [];  // the buttons
    for (const place of order) {
      const [x, y] = spots[place] ?? [];
      if (!(x >= 0 && y >= 0 && x <= width && y <= height) || taken.length > 60) continue;
      const name = this.places.names[place].slice(0, 30), half = 3.5 * name.length + 2;
      const ring = gap => [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]]
        .map(([across, down]) => [x + across * (half + gap), y + down * (across ? gap / 2 + 4 : gap + 7)]);
      const choices = !shapes.length ? [11, 22].flatMap(ring) : roomy ? [[x, y]] : [14, 32, 52].flatMap(ring);
      const hidden = ([a, b]) => precious.filter(([c, d]) => Math.abs(a - c) < half + 6 && Math.abs(b - d) < 14).length;
      const [at] = choices
        .filter(([a, b]) => a > half && a < width - half && b > 7 && b < height - 7)
        .filter(([a, b]) => taken.every(([c, d, wide, tall]) => Math.abs(a - c) > half + wide || Math.abs(b - d) > 7 + tall))
        .sort((first, second) => hidden(first) - hidden(second));
      if (!at) continue;
      taken.push([...at, half, 7]);
      if (shapes.length && !roomy) {
        const end = Math.min(Math.max(x, at[0] - half), at[0] + half);
        marks.unshift(drawn("path", { d: `M${x} ${y}L${end} ${at[1]}` }), drawn("circle", { cx: x, cy: y, r: 2 }));
      }
      marks.push(drawn("text", { x: at[0], y: at[1] + 4, class: place === this.chosen ? "chosen" : "" }, name));
    }
    document.getElementById("names").replaceChildren(...marks);
  }
}

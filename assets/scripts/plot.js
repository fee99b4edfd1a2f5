/* A Plotly figure, with its numbers as a table and as files for print.
 *
 * After each drawing the plot's element sends a bubbling "apcdash:drawn" event.
 */
window.apcdash ??= {};

{
  const h = (...parts) => React.createElement(...parts);
  // Plotly's toolbar takes no keys, and offers to upload the chart.
  const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: false, showTips: false };
  const MOST_ROWS = 5000;

  /** Plotly's labels are escaped HTML; a table wants the text. */
  function plain(text) {
    const spaced = `${text ?? ""}`.replaceAll("<br>", " ");
    return new DOMParser().parseFromString(spaced, "text/html").body.textContent;
  }

  const shown = (value) =>
    typeof value !== "number" ? (/[&<]/.test(value) ? plain(value) : (value ?? "")) : `${+value.toPrecision(6)}`;

  function numbers({ data, layout }) {
    const traces = data.filter((trace) => trace.x && (trace.hoverinfo !== "skip" || trace.meta?.tabled));
    const titles = (letter) => {
      const axes = traces.map((trace) => (trace[`${letter}axis`] ?? letter).replace(letter, `${letter}axis`));
      const texts = new Set(axes.map((axis) => plain(layout[axis]?.title?.text)));
      return [...texts].filter(Boolean).join(" / ") || letter;
    };
    // A heatmap of logarithms is named "log10(what)", and is tabled as what.
    const logged = (trace) => /^log10\((.*)\)$/.exec(trace.name)?.[1];
    const heading = (trace) => logged(trace) ?? trace.name;
    const extras = [...new Set(traces.flatMap((trace) => (trace.z ? [heading(trace)] : (trace.meta?.columns ?? []))))];
    const rows = traces.flatMap((trace) => {
      const name = plain(trace.name);
      if (trace.z) {
        // A heatmap gives either the middles of its cells or their edges.
        const middle = (axis, at, count) => (axis.length > count ? (axis[at] + axis[at + 1]) / 2 : axis[at]);
        return trace.z.flatMap((row, j) =>
          row.flatMap((z, i) => {
            const place = [middle(trace.x, i, row.length), middle(trace.y, j, trace.z.length)];
            const value = logged(trace) ? 10 ** z : z;
            const values = extras.map((extra) => (extra === heading(trace) ? value : null));
            return z === null ? [] : [["Cell", ...place, ...values]];
          }),
        );
      }
      const columns = extras.map((column) => trace.meta?.columns?.indexOf(column) ?? -1);
      return trace.x.flatMap((x, i) =>
        trace.y[i] === null ? [] : [[name, x, trace.y[i], ...columns.map((at) => trace.customdata?.[i]?.[at])]],
      );
    });
    return { columns: ["Series", titles("x"), titles("y"), ...extras.map(plain)], rows };
  }

  function Numbers({ figure, title, close }) {
    const dialog = React.useRef();
    React.useEffect(() => dialog.current.showModal(), []);
    const { columns, rows } = React.useMemo(() => numbers(figure), [figure]);
    const first = rows.slice(0, MOST_ROWS).map(([name, ...values]) => [name, ...values.map(shown)]);
    return h(
      "dialog",
      { ref: dialog, onClose: close, "aria-label": title },
      h(
        "form",
        { method: "dialog", className: "card-heading" },
        h("h2", null, title),
        h("button", { className: "button" }, "Close"),
      ),
      h(apcdash.Table, { caption: title, columns, rows: first }),
      rows.length > MOST_ROWS && h("p", { className: "small" }, `The first ${MOST_ROWS} of ${rows.length} rows.`),
    );
  }

  /** The new layout with the old one's vertical axes, which must not jump under a moving hand. */
  function withAxesOf(old, layout) {
    const held = Object.keys(layout).filter((key) => key.startsWith("yaxis") && old[key]?.range);
    return { ...layout, ...Object.fromEntries(held.map((key) => [key, old[key]])) };
  }

  /** An upright title is centred on its axis, and Plotly lets a long one run off a low plot. */
  function fitTitle({ text, font }, height, { t = 0, b = 0 } = {}) {
    const letters = Math.max(...text.split("<br>").map((line) => plain(line).length));
    font.size = Math.max(9, Math.min(font.size, (height - Math.abs(b - t)) / (0.5 * letters)));
  }

  /** In a narrow plot, the last label of one half would run into the first of the other. */
  function partHalves({ xaxis, xaxis2, xaxis3, font, margin }, width) {
    if (!xaxis2?.domain || xaxis3) return;
    const lacking = (2.2 * font.size) / (width - margin.l - margin.r) - (xaxis2.domain[0] - xaxis.domain[1]);
    if (lacking <= 0) return;
    xaxis2.domain[0] += lacking * (1 - xaxis.domain[1]);
    xaxis.domain[1] *= 1 - lacking;
  }

  /** As few ticks as their labels need, but never a single one. */
  function thinTicks(axis, width, { font, margin }) {
    const [low, high] = axis.range;
    const pixelsAYear = ((width - margin.l - margin.r) * (axis.domain[1] - axis.domain[0])) / (high - low);
    const needed = 0.62 * font.size * (`${Math.round(high)}`.length + 0.7);
    const count = (step) => Math.floor(high / step) - Math.ceil(low / step) + 1;
    const steps = [0.5, 1, 2, 2.5, 5].map((times) => times * axis.dtick).filter((step) => count(step) > 1);
    axis.dtick = steps.find((step) => step >= axis.dtick && step * pixelsAYear >= needed) ?? steps.at(-1) ?? axis.dtick;
  }

  /** The server places names for a plot of the usual size. A smaller one has room for fewer. */
  function thinNames(layout, { width, height }) {
    const { annotations = [], shapes = [], xaxis, yaxis, margin } = layout;
    if (!xaxis?.range || yaxis?.type !== "log" || layout.yaxis2) return;
    const across = (width - margin.l - margin.r) / (xaxis.range[1] - xaxis.range[0]);
    const up = (height - margin.t - margin.b) / (yaxis.range[1] - yaxis.range[0]);
    const kept = [];
    const dropped = [];
    for (const name of annotations.filter(({ xref, yref }) => xref === "x" && yref === "y")) {
      const wide = 0.6 * name.font?.size * name.text.length;
      const left = name.x * across - (name.xanchor === "right" ? wide : 0);
      const box = { left, right: left + wide, y: name.y * up };
      const meets = ({ left, right, y }) => left < box.right && box.left < right && Math.abs(y - box.y) < 0.9 * name.font.size;
      if (kept.some(meets)) dropped.push(name);
      else kept.push(box);
    }
    if (!dropped.length) return;
    layout.annotations = annotations.filter((each) => !dropped.includes(each));
    layout.shapes = shapes.filter(({ x1, y1 }) => !dropped.some(({ x, y }) => x === x1 && Math.abs(Math.log10(y1) - y) < 1e-6));
  }

  /** A hidden tab gets no frames. The short pause lets waiting input go first. */
  const afterPaint = (next) => (document.hidden ? setTimeout(next) : requestAnimationFrame(() => setTimeout(next, 4)));

  let waiting = null;

  /** The first plot of a reply is drawn at once, and the rest as soon as that one is on screen. */
  function inTurn(draw) {
    if (!window.Plotly) return void addEventListener("DOMContentLoaded", () => inTurn(draw));
    if (waiting) return void waiting.push(draw);
    draw();
    waiting = [];
    afterPaint(() => {
      const draws = waiting;
      waiting = null;
      for (const next of draws) next();
    });
  }

  const onShow = new Map(); // For each plot's id, the functions that sketch and draw a new figure.

  function firstLive(node) {
    if (Array.isArray(node)) return node.map(firstLive).find(Boolean);
    return node?.type === "Plot" ? node.props.live && node.props : node?.props && firstLive(node.props.children);
  }

  /** Show the curves among a reply's `nodes`, if their plot is on show. Once they are seen, go on. */
  apcdash.curvesFirst = (nodes, goOn) => {
    const props = firstLive(nodes);
    const plot = onShow.get(props?.id);
    if (!plot) return goOn();
    const exactly = () => {
      try {
        inTurn(() => plot.draw(props));
      } finally {
        inTurn(goOn);
      }
    };
    if (plot.sketch(props)) afterPaint(exactly);
    else exactly();
  };

  apcdash.Plot = function Plot({ id, figure, title, height, click, live }) {
    const { state } = apcdash;
    const element = React.useRef();
    const memory = React.useRef({}).current;
    const [tabled, setTabled] = React.useState(false);
    const look = state.use(apcdash.look);
    const dragging = state.use(() => state.dragging);
    memory.click = click;

    const held = (layout) => (state.dragging && memory.live && memory.drawn ? withAxesOf(memory.drawn.layout, layout) : layout);

    function draw() {
      const plot = element.current;
      if (!plot) return;
      const size = { width: plot.clientWidth, height: plot.clientHeight };
      if (!size.width || !size.height) return;
      const { figure: wanted, drawn } = memory;
      const layout = held(wanted.layout);
      const signature = JSON.stringify([wanted.data, layout, size, apcdash.look()]);
      if (signature !== memory.signature) {
        Object.assign(memory, { signature, drawn: { data: wanted.data, layout } });
        const dressed = apcdash.dressed(memory.drawn);
        partHalves(dressed.layout, size.width);
        thinNames(dressed.layout, size);
        for (const [name, axis] of Object.entries(dressed.layout)) {
          const crowded = size.width < 40 * dressed.layout.font.size && name.startsWith("xaxis");
          if (crowded && typeof axis.dtick === "number" && axis.range && dressed.layout.xaxis2) thinTicks(axis, size.width, dressed.layout);
          if (name.startsWith("yaxis") && axis.title?.font) fitTitle(axis.title, size.height, dressed.layout.margin);
        }
        // Plotly.react widens the range of a plot with equal scales, where it should narrow the plot.
        const anew = !drawn || Boolean(layout.yaxis?.scaleanchor);
        Plotly[anew ? "newPlot" : "react"](plot, dressed.data, { ...dressed.layout, ...size }, CONFIG);
        if (anew) plot.on("plotly_click", pick);
        plot.dispatchEvent(new CustomEvent("apcdash:drawn", { bubbles: true }));
      }
      memory.mover?.rest(memory.live);
    }

    function pick({ points: [point] }) {
      if (!memory.click || !point.customdata) return;
      state.set(Object.fromEntries(memory.click.map((key, at) => [key, point.customdata[at]])));
    }

    React.useEffect(() => {
      const plot = element.current;
      const observer = new ResizeObserver(() => (memory.drawn ? draw() : memory.figure && inTurn(draw)));
      observer.observe(plot);
      return () => {
        observer.disconnect();
        memory.mover?.stop();
        window.Plotly?.purge(plot);
      };
    }, []);

    React.useEffect(() => {
      Object.assign(memory, { figure, live });
      if (live) memory.mover ??= apcdash.mover(element.current);
      // Curves that the browser has moved would jump back while they waited.
      if (element.current.dataset.moving === "true") draw();
      else inTurn(draw);
    }, [figure, live, look]);

    React.useEffect(() => {
      const early = {
        sketch: ({ figure }) =>
          memory.drawn && apcdash.sketch(element.current, memory.drawn, { ...figure, layout: held(figure.layout) }),
        draw({ figure, live }) {
          Object.assign(memory, { figure, live });
          draw();
        },
      };
      onShow.set(id, early);
      return () => onShow.get(id) === early && onShow.delete(id);
    }, [id]);

    React.useEffect(() => {
      if (!dragging && live && memory.drawn) draw();
    }, [dragging]);

    async function save(format) {
      const { clientWidth, clientHeight } = element.current;
      const width = Math.max(clientWidth, 640);
      const size = { width, height: Math.max(clientHeight, Math.round(width * 0.6)) };
      const options = { format, ...size, scale: format === "png" ? 4 : 1 };
      const of = document.getElementById("provenance")?.dataset.fileName;
      apcdash.save(await Plotly.toImage(apcdash.dressed(figure, true), options), `${id}${of ? `_${of}` : "."}${format}`);
    }

    const tool = (text, onClick) =>
      h("button", { type: "button", onClick, "aria-label": `${text}: ${title}` }, text);
    return h(
      "div",
      { className: "plot", style: height && { "--height": `${height}px` } },
      h("div", { id, ref: element, className: "canvas", role: "img", "aria-label": title }),
      h(
        "div",
        { className: "plot-tools" },
        tool("Table", () => setTabled(true)),
        tool("SVG", () => save("svg")),
        tool("PNG", () => save("png")),
      ),
      tabled && h(Numbers, { figure, title, close: () => setTabled(false) }),
    );
  };
}

/* Bends the lines that Plotly has drawn to a new fit. Its own redrawing takes ten times as long. */
window.apcdash ??= {};

/** Says whether it could: the axes and the traces must be those of the figure that is `drawn`. */
apcdash.sketch = (plot, drawn, figure) => {
  const outline = ({ data, layout: { shapes, annotations, ...axes } }) => JSON.stringify([data.map(({ name }) => name), axes]);
  if (plot.dataset.moving === "true" || outline(drawn) !== outline(figure)) return false;
  for (const group of plot.querySelectorAll(".scatterlayer > .trace")) {
    const trace = figure.data[group.__data__[0].trace.index];
    const [across, up] = apcdash.axesOf(plot, trace);
    const spots = trace.x.map((x, at) => [across.d2p(x), up.d2p(trace.y[at])]);
    if (!spots.flat().every(Number.isFinite)) continue;
    for (const path of group.querySelectorAll(".js-line, .js-fill")) path.setAttribute("d", `M${spots.join("L")}`);
  }
  return true;
};

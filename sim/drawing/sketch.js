// A sketch in an SVG element, from the data of `sketch_data` in page.py.
const at = (values, frame) => values[Math.min(frame, values.length - 1)];

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

const add = (svg, tag, attributes) => svg.appendChild(set(document.createElementNS(svg.namespaceURI, tag), attributes));

function outline(shape, stretch) {
  const close = shape.fill === "none" ? "" : "Z";
  const strokes = shape.along.map((x, k) => x === null ? (k && shape.along[k - 1] !== null ? close : "") : `${k && shape.along[k - 1] !== null ? "L" : "M"}${x * stretch} ${shape.across[k]}`);
  return strokes.join("") + close;
}

// Each of these makes its part of the picture, and returns the function that moves it to a frame.
function shapeMover(svg, shape) {
  const node = add(svg, "path", { d: outline(shape, shape.stretch[0]), stroke: shape.edge, fill: shape.fill, "stroke-width": shape.width, class: shape.dashed ? "dashed" : "" });
  const moves = [shape.x, shape.y, shape.turn, shape.stretch].some((values) => values.length > 1);
  return (frame) => {
    if (!moves && node.hasAttribute("transform")) return;
    const x = at(shape.x, frame);
    node.style.display = x === null ? "none" : "";
    if (x !== null) set(node, { transform: `translate(${x} ${at(shape.y, frame)}) rotate(${at(shape.turn, frame)})` });
    if (shape.stretch.length > 1) set(node, { d: outline(shape, shape.stretch[frame]) });
  };
}

function labelMover(svg, label) {
  const node = add(svg, "text", { class: label.strong ? "label strong" : "label" });
  node.textContent = label.text;
  return (frame) => set(node, { x: at(label.x, frame), y: at(label.y, frame) });
}

const sketchMovers = (svg, data) => [...data.shapes.map((shape) => shapeMover(svg, shape)), ...data.labels.map((label) => labelMover(svg, label))];

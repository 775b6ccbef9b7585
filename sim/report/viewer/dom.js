// Small tools for the page. All text goes in through `make` or `textContent`, so none is ever read as HTML.
const byId = (id) => document.getElementById(id);

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A name that may break after each of its dots.
const breakable = (name) => name.split(/(?<=\.)(?=\D)/).flatMap((part) => [part, make("wbr")]).slice(0, -1);

function press(group, value) {
  for (const button of group.children) button.ariaPressed = button.value === value;
}

// The numbers that `packed` in curves.py wrote.
function unpacked(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return new Float64Array(bytes.buffer);
}

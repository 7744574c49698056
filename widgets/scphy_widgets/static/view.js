// Shows HTML or SVG drawn by the kernel, and reports clicks, drags and the pointer back to it.
// Places are sent as fractions of the area that they lie in.

const SMALLEST_DRAG = 6;
// Our own figures mark their areas. The last selector finds the plot in an Altair chart.
const AREAS = "[data-area], .role-frame.root > g > path.background";

function make(tag, name, parent) {
  const element = document.createElement(tag);
  element.className = name;
  return parent.appendChild(element);
}

function fractions(box, event) {
  const clamp = (value) => Math.min(Math.max(value, 0), 1);
  return {
    x: clamp((event.clientX - box.left) / box.width),
    y: clamp((event.clientY - box.top) / box.height),
  };
}

function render({ model, el }) {
  el.classList.add("scphy-view");
  const content = make("div", "scphy-content", el);
  const band = make("div", "scphy-band", el);
  const tip = make("div", "scphy-tip", el);
  const marker = make("div", "scphy-marker", el);
  const footer = make("div", "scphy-hint", el);
  const hint = make("span", "", footer);
  const reset = make("button", "scphy-button", footer);
  reset.textContent = "Zoom out";
  reset.onclick = () => model.send({ event: "reset" });
  band.hidden = tip.hidden = true;

  let drag = null;
  let pointer = null;
  let asked = null;

  function areaAt(event) {
    for (const area of content.querySelectorAll(AREAS)) {
      const box = area.getBoundingClientRect();
      const across = box.left <= event.clientX && event.clientX <= box.right;
      if (across && box.top <= event.clientY && event.clientY <= box.bottom) {
        return { name: area.dataset.area ?? "chart", box, ...fractions(box, event) };
      }
    }
    return null;
  }

  function place(element, left, top) {
    const origin = el.getBoundingClientRect();
    element.style.left = `${left - origin.left}px`;
    element.style.top = `${top - origin.top}px`;
  }

  function showTip(text) {
    tip.hidden = !text || !pointer;
    if (tip.hidden) return;
    tip.textContent = text;
    const { clientX: x, clientY: y } = pointer;
    const bounds = el.getBoundingClientRect();
    const left = Math.min(x + 14, bounds.right - tip.offsetWidth);
    const below = y + 16 + tip.offsetHeight < bounds.bottom;
    place(tip, left, below ? y + 16 : y - 10 - tip.offsetHeight);
  }

  // One question at a time, so that a moving pointer never builds a queue.
  function describe() {
    const area = pointer && areaAt(pointer);
    if (area?.name !== "matrix") return showTip(pointer?.target.dataset?.tip);
    if (asked && pointer.timeStamp - asked.timeStamp < 1000) return;
    asked = pointer;
    model.send({ event: "hover", x: area.x, y: area.y });
  }

  function answered({ text }) {
    if (!asked) return;
    const moved = asked !== pointer;
    asked = null;
    showTip(text);
    if (moved) describe();
  }

  function isDragging(event) {
    const { clientX, clientY } = drag.start;
    const distance = Math.hypot(event.clientX - clientX, event.clientY - clientY);
    return drag.area.name !== "chart" && distance >= SMALLEST_DRAG;
  }

  content.onpointerdown = (event) => {
    const area = event.button === 0 && areaAt(event);
    drag = area ? { area, start: event } : null;
  };

  content.onpointermove = (event) => {
    pointer = event;
    if (!drag || !(event.buttons & 1) || !isDragging(event)) return describe();
    content.setPointerCapture(event.pointerId);
    const { box, name } = drag.area;
    const [from, to] = [drag.area, fractions(box, event)];
    const [left, width] =
      name === "tree" ? [0, 1] : [Math.min(from.x, to.x), Math.abs(from.x - to.x)];
    place(band, box.left + left * box.width, box.top + Math.min(from.y, to.y) * box.height);
    band.style.width = `${width * box.width}px`;
    band.style.height = `${Math.abs(from.y - to.y) * box.height}px`;
    band.hidden = false;
    tip.hidden = true;
  };

  content.onpointerup = (event) => {
    const picked = event.target.closest("[data-node], [data-key]")?.dataset;
    if (drag && isDragging(event)) {
      const { name, box, x, y } = drag.area;
      const to = fractions(box, event);
      model.send({ event: "zoom", area: name, x: [x, to.x], y: [y, to.y] });
    } else if (event.button === 0 && picked) {
      model.send({ event: "pick", key: picked.node ?? picked.key });
    } else if (drag) {
      model.send({ event: "click", area: drag.area.name, x: drag.area.x, y: drag.area.y });
    }
    drag = null;
    band.hidden = true;
  };

  content.onpointerleave = () => {
    pointer = null;
    tip.hidden = true;
  };

  function drawMarker() {
    const [x, y] = model.get("marker");
    const box = x === undefined ? null : content.querySelector(AREAS)?.getBoundingClientRect();
    marker.hidden = !box;
    if (box) place(marker, box.left + x * box.width, box.top + y * box.height);
  }

  function drawFooter() {
    hint.textContent = model.get("hint");
    footer.hidden = !model.get("hint");
    reset.hidden = !model.get("zoomed");
  }

  function draw() {
    // The kernel escapes every name before it reaches this markup.
    content.innerHTML = model.get("content");
    // The browser's own tooltips are slow to appear.
    for (const title of content.querySelectorAll("svg title")) {
      title.parentNode.dataset.tip = title.textContent;
      title.remove();
    }
    drawMarker();
  }

  model.on("change:content", draw);
  model.on("change:marker", drawMarker);
  model.on("change:hint", drawFooter);
  model.on("change:zoomed", drawFooter);
  model.on("msg:custom", answered);
  const resized = new ResizeObserver(drawMarker);
  resized.observe(content);
  draw();
  drawFooter();
  return () => resized.disconnect();
}

export default { render };

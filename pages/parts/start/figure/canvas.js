// Shows a picture, draws the marks that the server sends over it, and reports clicks in the picture's pixels.
// It touches nothing outside its own element. Arrow keys move a pointer, and Enter clicks there.
const SVG = "http://www.w3.org/2000/svg";
const LENS = 132;
const ZOOMS = [1, 1.5, 2, 3, 4];
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function shape(parent, name, attributes, text) {
    const element = document.createElementNS(SVG, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    if (text) element.textContent = text;
    return parent.appendChild(element);
}

function build(root) {
    const [frame, stage, picture, overlay, lens, where] = [".frame", ".stage", "img", "svg", "canvas", "output"].map(
        selector => root.querySelector(selector),
    );
    const view = { picture, overlay, legend: root.querySelector(".legend"), clicks: [], zoom: 0, pointer: null };

    function point(x, y) {
        const { width, height } = view.data;
        view.pointer = [Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1)];
        [x, y] = view.pointer;
        where.textContent = `x ${x.toFixed(0)}, y ${y.toFixed(0)}`;
        const scale = stage.clientWidth / width;
        const [left, top] = [(x + 0.5) * scale, (y + 0.5) * scale];
        stage.style.setProperty("--x", `${left}px`);
        stage.style.setProperty("--y", `${top}px`);
        const crowded = left - frame.scrollLeft > frame.clientWidth - LENS - 30;
        lens.style.left = `${crowded ? left - LENS - 20 : left + 20}px`;
        lens.style.top = `${top - frame.scrollTop < LENS + 30 ? top + 20 : top - LENS - 20}px`;
        const sent = picture.naturalWidth / width;
        const span = (LENS / 3 / scale) * sent;
        const pen = lens.getContext("2d");
        pen.fillStyle = "white";
        pen.fillRect(0, 0, LENS, LENS);
        pen.drawImage(picture, (x + 0.5) * sent - span / 2, (y + 0.5) * sent - span / 2, span, span, 0, 0, LENS, LENS);
        pen.fillStyle = "#e0007a";
        pen.fillRect(LENS / 2 - 0.5, 0, 1, LENS);
        pen.fillRect(0, LENS / 2 - 0.5, LENS, 1);
    }

    function follow(event) {
        const box = stage.getBoundingClientRect();
        const scale = view.data.width / box.width;
        point((event.clientX - box.left) * scale - 0.5, (event.clientY - box.top) * scale - 0.5);
    }

    // Every click that the server has not yet taken is sent again, so that none is lost on a slow line.
    function click() {
        const at = Math.max(Date.now(), view.data.taken + 1, ...view.clicks.map(one => one.at + 1));
        const [x, y] = view.pointer;
        view.clicks = [...view.clicks.filter(one => one.at > view.data.taken), { at, x, y }];
        view.send("clicks", view.clicks);
    }

    stage.addEventListener("pointermove", follow);
    stage.addEventListener("click", event => (follow(event), click()));
    stage.addEventListener("keydown", event => {
        const [x, y] = view.pointer ?? [view.data.width / 2, view.data.height / 2];
        const [right, down] = (KEYS[event.key] ?? [0, 0]).map(step => step * (event.shiftKey ? 10 : 1));
        if (!right && !down && event.key !== "Enter") return;
        event.preventDefault();
        point(x + right, y + down);
        if (event.key === "Enter") click();
    });

    view.fit = () => {
        const { width, height } = view.data;
        // A whole page would be unreadably small if it had to fit the window's height.
        const fitted = height > width ? "100%" : `min(100%, ${(560 * width) / height}px)`;
        stage.style.width = `calc(${ZOOMS[view.zoom]} * ${fitted})`;
        stage.style.aspectRatio = `${width} / ${height}`;
        draw(view, width / (stage.clientWidth || 700));
    };
    for (const button of root.querySelectorAll("button")) {
        button.addEventListener("click", () => {
            const middle = [frame.scrollLeft + frame.clientWidth / 2, frame.scrollTop + frame.clientHeight / 2];
            const before = stage.clientWidth;
            view.zoom = Math.min(Math.max(view.zoom + Number(button.value), 0), ZOOMS.length - 1);
            view.fit();
            const [left, top] = middle.map(place => (place * stage.clientWidth) / before);
            frame.scrollTo(left - frame.clientWidth / 2, top - frame.clientHeight / 2);
        });
    }
    return view;
}

// `unit` is one pixel of the screen, in pixels of the picture.
function draw({ overlay, legend, data }, unit) {
    overlay.replaceChildren();
    legend.replaceChildren();
    overlay.setAttribute("viewBox", `-0.5 -0.5 ${data.width} ${data.height}`);
    const label = (x, y, text) => shape(overlay, "text", { x, y, "font-size": 13 * unit, "stroke-width": 4 * unit }, text);
    for (const { axis, pixel, text } of data.ticks) {
        const ends = axis === "x" ? `M${pixel} 0V${data.height}` : `M0 ${pixel}H${data.width}`;
        shape(overlay, "path", { d: ends, class: "tick" });
        if (axis === "x") label(pixel + 4 * unit, 14 * unit, text);
        else label(4 * unit, pixel - 4 * unit, text);
    }
    for (const { name, colour, points, x, y, unsure } of data.curves) {
        for (const [start, stop] of unsure) {
            const rows = y.filter((_, at) => x[at] <= stop && (x[at + 1] ?? Infinity) >= start);
            const [top, bottom, margin] = [Math.min(...rows), Math.max(...rows), 12 * unit];
            const box = { x: start - margin, y: top - margin, width: stop - start + 2 * margin, height: bottom - top + 2 * margin };
            if (rows.length) shape(overlay, "rect", { ...box, rx: 6 * unit, class: "unsure" });
        }
        const steps = x.map((column, at) => (at ? `H${column}V${y[at]}` : `M${column} ${y[at]}`));
        shape(overlay, "path", { d: steps.join(""), stroke: colour, class: "curve" });
        for (const [cx, cy] of points) shape(overlay, "circle", { cx, cy, r: 4 * unit, fill: colour });
        const entry = legend.appendChild(document.createElement("span"));
        entry.textContent = name;
        entry.style.borderColor = colour;
    }
}

export default function ({ parentElement, data, setStateValue }) {
    const root = parentElement.querySelector(".figure");
    const view = (root.view ??= build(root));
    Object.assign(view, { data, send: setStateValue });
    if (view.picture.src !== data.picture) view.picture.src = data.picture;
    view.fit();
}

// Text in the page that is printed over other text, or that is cut off by what holds it.
() => {
    const main = document.querySelector("[data-testid=stMain]");
    const walker = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
    const faults = new Set(), lines = [];
    while (walker.nextNode()) {
        const node = walker.currentNode, owner = node.parentElement, text = node.data.trim().slice(0, 50);
        const shown = owner.checkVisibility({ opacityProperty: true, visibilityProperty: true });
        if (!text || !shown || owner.closest("canvas")) continue;
        const range = document.createRange();
        range.selectNodeContents(node);
        const frames = [], unscrolled = [];
        for (let outer = owner; outer !== main.parentElement; outer = outer.parentElement) {
            const { overflowX, overflowY } = getComputedStyle(outer);
            if (overflowX !== "visible") frames.push(outer.getBoundingClientRect());
            if (overflowY === "hidden") unscrolled.push(outer.getBoundingClientRect());
        }
        if (frames.some(frame => frame.width < 2 || frame.height < 2)) continue; // for screen readers
        const slanted = /rotate\(-?[1-8]\d\b/.test(owner.closest("text")?.getAttribute("transform"));
        for (const box of range.getClientRects()) {
            const beside = frames.some(frame => box.left < frame.left - 2 || box.right > frame.right + 2);
            if (beside || unscrolled.some(frame => box.bottom > frame.bottom + 7)) {
                faults.add(`out of sight: ${text}`);
            }
            const scrolledAway = frames.slice(0, -1).some(frame => box.bottom > frame.bottom + 4);
            if (!scrolledAway && !slanted) lines.push({ node, text, box });
        }
    }
    const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
    lines.forEach((one, place) => {
        for (const other of lines.slice(place + 1)) {
            // A line's box is taller than its letters.
            const meet = shared(one.box, other.box, "left", "right") > 2 && shared(one.box, other.box, "top", "bottom") > 7;
            if (meet && one.node !== other.node) faults.add(`overprinted: ${one.text} | ${other.text}`);
        }
    });
    return [...faults];
}

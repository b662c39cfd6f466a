// Keeps the keys of this browser's analyses, and tells the server of them and of the page's width.
// sessionStorage has the key of this tab's analysis. localStorage has an item for each analysis with data,
// whose value names the tab that has it open, so that the other tabs hear when it moves.
const OWN = "curecore-tab";
const LISTED = "curecore-analysis:";

// A browser may forbid storage, and Streamlit may rename its elements. Each costs only its own feature.
function tried(action, otherwise) {
    try {
        return action();
    } catch {
        return otherwise;
    }
}

function textWidth() {
    const column = document.querySelector("[data-testid=stMainBlockContainer]");
    const style = getComputedStyle(column);
    const width = column.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    return Math.floor(width);
}

function listen() {
    const page = {
        answer() {
            const names = tried(() => Object.keys(localStorage), []);
            page.width = tried(textWidth, null);
            page.send("answer", {
                own: tried(() => sessionStorage.getItem(OWN), null),
                keys: names.filter(name => name.startsWith(LISTED)).map(name => name.slice(LISTED.length)),
                width: page.width,
                at: performance.now(), // an answer like the last one would start no run
            });
        },
    };
    addEventListener("storage", event => event.key?.startsWith(LISTED) && page.answer());

    // The server may have closed the session meanwhile, and the old page's buttons would then do nothing.
    const app = document.querySelector("[data-testid=stApp]");
    const connection = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && page.answer());
    tried(() => connection.observe(app, { attributeFilter: ["data-test-connection-state"] }));

    // By more than a scroll bar's width, which comes and goes with the page's length.
    const resized = () => Math.abs(tried(textWidth, page.width) - page.width) > 20;
    let timer;
    const size = new ResizeObserver(() => {
        clearTimeout(timer);
        timer = setTimeout(() => resized() && page.answer(), 250);
    });
    tried(() => size.observe(document.querySelector("[data-testid=stMain]")));
    return page;
}

export default function ({ data, setStateValue }) {
    const page = (window.curecore ??= listen());
    page.send = setStateValue;
    const told = JSON.stringify(data);
    if (told === page.told) return;
    page.told = told;
    if (!data.key) return page.answer();
    tried(() => {
        sessionStorage.setItem(OWN, data.key);
        if (data.listed) localStorage.setItem(LISTED + data.key, data.name);
        else localStorage.removeItem(LISTED + data.key);
        for (const key of data.forget) localStorage.removeItem(LISTED + key);
    });
}

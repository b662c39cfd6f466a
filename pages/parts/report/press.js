// Press a download button once for the visitor, who asked for its file before it was made.
export default function ({ data }) {
    if (window.curecorePressed === data.request) return;
    window.curecorePressed = data.request;
    let tries = 100;
    const timer = setInterval(() => {
        const button = document.querySelector(`.st-key-${data.button} button:enabled`);
        if (button || !tries--) clearInterval(timer);
        button?.click();
    }, 100);
}

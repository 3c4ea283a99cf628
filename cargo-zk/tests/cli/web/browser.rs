//! Drives headless Chromium by the DevTools protocol, over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use std::{env, iter, thread};

use serde_json::{Value, json};

/// Only so that a broken page fails the test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(180);

/// With these, it reaches nothing but loopback.
const FLAGS: [&str; 11] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-first-run",
    "--no-proxy-server",
];

/// A browser with one tab.
pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    calls: u64,
    tab: Option<Value>,
}

impl Browser {
    /// Starts `ZK_CHROMIUM`, or else `chromium`, with its own files in the new folder `profile`.
    pub fn start(profile: &Path) -> Self {
        let mut command = Command::new("sh");
        // The protocol's pipes are descriptors 3 and 4.
        command.args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >&2"#, "sh"]);
        command.arg(env::var_os("ZK_CHROMIUM").unwrap_or("chromium".into())).args(FLAGS);
        command.arg(format!("--user-data-dir={}", profile.display()));
        // SAFETY: `geteuid` has no preconditions.
        if unsafe { libc::geteuid() } == 0 {
            // It does not start as root otherwise.
            command.arg("--no-sandbox");
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = command.spawn().unwrap();

        let (sender, messages) = channel();
        let texts = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        let mut parsed = texts.map_while(|text| serde_json::from_slice(&text).ok());
        thread::spawn(move || parsed.try_for_each(|message| sender.send(message)));

        let mut browser = Self { process, messages, calls: 0, tab: None };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.tab = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        browser
    }

    /// Loads `url` afresh.
    pub fn open(&mut self, url: &str) {
        self.evaluate("window.isOld = true");
        self.call("Page.navigate", json!({ "url": url }));
        self.wait_for("!window.isOld && document.readyState == 'complete'");
    }

    /// Drags `files` onto the page, as from a file manager.
    pub fn drop_files(&mut self, files: &[PathBuf]) {
        let data = json!({ "items": [], "files": files, "dragOperationsMask": 1 });
        for step in ["dragEnter", "dragOver", "drop"] {
            let event = json!({ "type": step, "x": 20, "y": 20, "data": data });
            self.call("Input.dispatchDragEvent", event);
        }
    }

    /// Chooses `file` in the file input `id`.
    pub fn choose_file(&mut self, id: &str, file: &Path) {
        let find = json!({ "expression": format!("document.getElementById('{id}')") });
        let input = self.call("Runtime.evaluate", find)["result"]["objectId"].take();
        self.call("DOM.setFileInputFiles", json!({ "objectId": input, "files": [file] }));
    }

    /// Types `text` over what the field `id` holds.
    pub fn type_into(&mut self, id: &str, text: &str) {
        self.evaluate(&format!("with (document.getElementById('{id}')) focus(), select()"));
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// What the element `id` reads.
    pub fn text(&mut self, id: &str) -> String {
        let text = self.evaluate(&format!("document.getElementById('{id}').textContent"));
        text.as_str().unwrap().to_owned()
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let request = json!({ "expression": script, "returnByValue": true });
        let mut answer = self.call("Runtime.evaluate", request);
        assert!(answer["exceptionDetails"].is_null(), "{script}: {answer}");
        answer["result"]["value"].take()
    }

    #[track_caller]
    pub fn wait_for(&mut self, condition: &str) {
        let start = Instant::now();
        while self.evaluate(condition) != true {
            let page = self.evaluate("document.body?.innerText");
            assert!(start.elapsed() < PATIENCE, "{condition} never held of {page}");
            thread::sleep(Duration::from_millis(50));
        }
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        if let Some(tab) = &self.tab {
            request["sessionId"] = tab.clone();
        }
        // If it has gone, the wait for the answer says so.
        let _ = write!(self.process.stdin.as_ref().unwrap(), "{request}\0");
        let silent = "Chromium does not answer; install it, or name it in ZK_CHROMIUM";
        let mut messages =
            iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).expect(silent));
        let mut answer = messages.find(|message| message["id"] == self.calls).unwrap();
        assert!(answer["error"].is_null(), "{request}: {answer}");
        answer["result"].take()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It ends when its pipe is closed, which `wait` does first.
        if thread::panicking() {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}

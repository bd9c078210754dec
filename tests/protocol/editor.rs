//! The server under test, and what an editor says to it.

use std::process::Command;

use serde_json::{Value, json};

use crate::buffer::everything;
use crate::client::Client;

pub(crate) const URI: &str = "file:///project/main.clocks";
pub(crate) const CLEAN: &str = "let x = makeClock in\nresume x;\nnext;\ndrop x\n";
pub(crate) const MISSING_DROP: &str = "let x = makeClock in\nresume x;\nnext\n";
pub(crate) const PUBLISH: &str = "textDocument/publishDiagnostics";

pub(crate) const PARSE_ERROR: i64 = -32700;
pub(crate) const INVALID_REQUEST: i64 = -32600;
pub(crate) const REQUEST_CANCELLED: i64 = -32800;
pub(crate) const CONTENT_MODIFIED: i64 = -32801;
pub(crate) const SERVER_CANCELLED: i64 = -32802;

pub(crate) fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_x10clocks"));
    command.arg("lsp").env_remove("X10CLOCKS_LOG");
    // An installed X10 would take the place of the models.
    command.env_remove("X10_HOME").env("PATH", "");
    command
}

pub(crate) fn uninitialized() -> Client {
    Client::spawn(&mut command())
}

pub(crate) fn with_params(params: Value) -> Client {
    let mut client = uninitialized();
    client.initialize(params);
    client
}

pub(crate) fn with_capabilities(capabilities: Value) -> Client {
    with_params(json!({ "capabilities": capabilities }))
}

/// A client that is pushed diagnostics, takes code actions, and resolves nothing.
pub(crate) fn plain() -> Client {
    with_capabilities(plain_capabilities("utf-16"))
}

pub(crate) fn plain_capabilities(encoding: &str) -> Value {
    json!({
        "general": { "positionEncodings": [encoding] },
        "textDocument": {
            "publishDiagnostics": { "relatedInformation": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
        },
    })
}

pub(crate) fn document(uri: &str) -> Value {
    json!({ "textDocument": { "uri": uri } })
}

pub(crate) fn document_position(uri: &str, line: u32, character: u32) -> Value {
    json!({ "textDocument": { "uri": uri }, "position": { "line": line, "character": character } })
}

pub(crate) fn document_range(uri: &str, range: Value) -> Value {
    json!({ "textDocument": { "uri": uri }, "range": range })
}

pub(crate) fn action_params(uri: &str, range: Value, mut context: Value) -> Value {
    context["diagnostics"] = json!([]);
    json!({ "textDocument": { "uri": uri }, "range": range, "context": context })
}

pub(crate) fn list(array: Value) -> Vec<Value> {
    serde_json::from_value(array).unwrap()
}

/// One string member of each item.
pub(crate) fn each<'a>(items: &'a [Value], member: &str) -> Vec<&'a str> {
    items.iter().map(|item| item[member].as_str().unwrap_or_default()).collect()
}

impl Client {
    pub(crate) fn open(&mut self, uri: &str, version: i32, text: &str) {
        let item = json!({ "uri": uri, "languageId": "clocks", "version": version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// Opens version 1 and returns its pushed diagnostics.
    pub(crate) fn check(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.open(uri, 1, text);
        self.published(uri, Some(1))
    }

    pub(crate) fn change(&mut self, uri: &str, version: i32, changes: Value) {
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub(crate) fn edit(&mut self, uri: &str, version: i32, range: Value, text: &str) {
        self.change(uri, version, json!([{ "range": range, "text": text }]));
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", document(uri));
    }

    pub(crate) fn cancel(&mut self, id: i64) {
        self.notify("$/cancelRequest", json!({ "id": id }));
    }

    pub(crate) fn published(&mut self, uri: &str, version: Option<i32>) -> Vec<Value> {
        let mut message = self.wait_for(|message| {
            let params = &message["params"];
            message["method"] == PUBLISH
                && params["uri"] == uri
                && params["version"] == json!(version)
        });
        list(message["params"]["diagnostics"].take())
    }

    pub(crate) fn hints_in(&mut self, uri: &str, range: Value) -> Vec<Value> {
        list(self.request("textDocument/inlayHint", document_range(uri, range)))
    }

    pub(crate) fn hints(&mut self, uri: &str) -> Vec<Value> {
        self.hints_in(uri, everything())
    }

    pub(crate) fn actions(&mut self, uri: &str, range: Value, context: Value) -> Vec<Value> {
        list(self.request("textDocument/codeAction", action_params(uri, range, context)))
    }

    pub(crate) fn fix_all(&mut self, uri: &str) -> Value {
        let mut actions = self.actions(uri, everything(), json!({ "only": ["source.fixAll"] }));
        assert_eq!(each(&actions, "kind"), ["source.fixAll.x10clocks"]);
        actions.remove(0)
    }

    pub(crate) fn error_code(&mut self, id: impl Into<Value>) -> i64 {
        let response = self.response(id);
        response["error"]["code"].as_i64().unwrap_or_else(|| panic!("no error in {response}"))
    }

    pub(crate) fn refusal(&mut self, method: &str, params: Value) -> i64 {
        let id = self.start(method, params);
        self.error_code(id)
    }

    pub(crate) fn server_request(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)
    }

    pub(crate) fn assert_alive(&mut self) {
        let diagnostics = self.check("untitled:alive", MISSING_DROP);
        assert_eq!(each(&diagnostics, "code"), ["clock-not-dropped"]);
    }

    /// Asserts a clean exit with nothing logged, and returns the messages that nobody waited for.
    pub(crate) fn finish(self) -> Vec<Value> {
        let exit = self.shut_down();
        assert_eq!((exit.code, exit.stderr.as_str()), (Some(0), ""));
        exit.unclaimed
    }
}

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const command = vscode.workspace.getConfiguration("bilevel").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "bilevel" }));
  client = new LanguageClient("bilevel", "Bilevel", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Put bilc on your PATH, or set bilevel.path.`);
  }
};

exports.deactivate = () => client?.stop();

package main

import (
	"github.com/spf13/cobra"

	"bilc/internal/app/lsp"
)

func init() { register(groupTools, newLSPCommand) }

func newLSPCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Run the language server, for an editor",
		Long: "Run the language server on standard input and output. An editor starts it, and gets\n" +
			"errors as you type, hover, definitions, references, rename, completion, outline and formatting.",
		Example: "  bilc lsp\n\n  In Neovim:\n" +
			"  vim.filetype.add({ extension = { bilevel = 'bilevel' } })\n" +
			"  vim.lsp.config('bilc', { cmd = { 'bilc', 'lsp' }, filetypes = { 'bilevel' } })\n" +
			"  vim.lsp.enable('bilc')",
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return lsp.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout(), version())
		},
	}
	cmd.Flags().Bool("stdio", true, "use standard input and output, the only way; some editors pass this")
	return cmd
}

package main

import (
	"strings"

	"github.com/spf13/cobra"
)

func init() { register(groupTools, newCompletionCommand) }

func newCompletionCommand() *cobra.Command {
	shells := []string{"bash", "zsh", "fish", "powershell"}
	return &cobra.Command{
		Use:   "completion SHELL",
		Short: "Print a script that completes bilc's commands in a shell",
		Long: "Print a script that completes bilc's commands and flags. SHELL is one of " + strings.Join(shells, ", ") + ".\n" +
			"In bash it needs the package bash-completion, and in zsh compinit.",
		Example: `  source <(bilc completion bash)    # in ~/.bashrc
  source <(bilc completion zsh)     # in ~/.zshrc
  bilc completion fish > ~/.config/fish/completions/bilc.fish`,
		Args:      arguments("SHELL"),
		ValidArgs: shells,
		RunE: func(cmd *cobra.Command, args []string) error {
			root, out := cmd.Root(), cmd.OutOrStdout()
			switch args[0] {
			case "bash":
				return root.GenBashCompletionV2(out, true)
			case "zsh":
				return root.GenZshCompletion(out)
			case "fish":
				return root.GenFishCompletion(out, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(out)
			}
			return usageErrorf("there is no completion for %q; choose one of %s", args[0], strings.Join(shells, ", "))
		},
	}
}

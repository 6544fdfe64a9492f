package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// The groups under which help lists the commands.
const (
	groupSolve    = "solve"
	groupDecide   = "decide"
	groupResearch = "research"
	groupTools    = "tools"
)

// commands holds what each command's file has registered.
var commands []func() *cobra.Command

// register adds a command to a group. The command needs a RunE and an Example.
// If it compiles models, it gains --memory-limit.
func register(group string, build func() *cobra.Command) {
	commands = append(commands, func() *cobra.Command {
		cmd := build()
		cmd.GroupID = group
		if cmd.Flags().Lookup("data") != nil || cmd.Name() == "study" {
			limitMemory(cmd)
			addEmbeddingFlags(cmd)
		}
		// An error of a command that ran is told apart from cobra's own, which are all about usage.
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := run(cmd, args); err != nil {
				return runError{err}
			}
			return nil
		}
		return cmd
	})
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bilc",
		Short: "bilc solves leader/follower (bilevel) optimisation models",
		Example: `  bilc init
  bilc solve mpatron.bilevel`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetVersionTemplate("bilc {{.Version}}\n")
	root.AddGroup(
		&cobra.Group{ID: groupSolve, Title: "Solve a model:"},
		&cobra.Group{ID: groupDecide, Title: "Understand a solution:"},
		&cobra.Group{ID: groupResearch, Title: "Compare and study:"},
		&cobra.Group{ID: groupTools, Title: "Write models and set up:"},
	)
	root.SetHelpCommandGroupID(groupTools)
	for _, build := range commands {
		root.AddCommand(build())
	}
	return root
}

// arguments checks a command's arguments against their names, such as "MODEL", "[NAME]" or "FILE...".
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) && !strings.HasPrefix(names[len(args)], "[") {
			return fmt.Errorf("%s is missing", strings.TrimSuffix(names[len(args)], "..."))
		}
		if len(args) > len(names) && (len(names) == 0 || !strings.Contains(names[len(names)-1], "...")) {
			hint := ""
			if cmd.Flags().Lookup("data") != nil {
				hint = "\n  hint: if it is data, put --data before it"
			}
			return fmt.Errorf("unexpected argument %q%s", args[len(names)], hint)
		}
		return nil
	}
}

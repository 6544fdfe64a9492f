package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestEveryCommandHasASoundExample(t *testing.T) {
	word := regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
	for _, cmd := range newRootCommand().Commands() {
		examples := regexp.MustCompile(`(?m)^ *`+cmd.CommandPath()+`\b([^|<>#;\n]*)`).FindAllStringSubmatch(strings.ReplaceAll(cmd.Example, "\\\n", ""), -1)
		if len(examples) == 0 {
			t.Errorf("the help of %s has no example", cmd.Name())
		}
		for _, example := range examples {
			fresh, _, err := newRootCommand().Find([]string{cmd.Name()})
			if err == nil {
				err = fresh.ParseFlags(word.FindAllString(example[1], -1))
			}
			if err == nil {
				err = fresh.ValidateArgs(fresh.Flags().Args())
			}
			if err == nil {
				err = fresh.ValidateRequiredFlags()
			}
			if err != nil {
				t.Errorf("%s: %v", example[0], err)
			}
		}
	}
}

func TestManualNamesEveryCommandAndFlag(t *testing.T) {
	commandsPage := repositoryFile(t, "docs/commands.md")
	flagPages := commandsPage + repositoryFile(t, "docs/markets.md")
	for _, cmd := range newRootCommand().Commands() {
		if !strings.Contains(commandsPage, "`"+cmd.CommandPath()) {
			t.Errorf("docs/commands.md doesn't list %s", cmd.Name())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !regexp.MustCompile("`(--)?"+flag.Name+"[ `]").MatchString(flagPages) {
				t.Errorf("docs/commands.md doesn't list %s --%s", cmd.Name(), flag.Name)
			}
		})
	}
}

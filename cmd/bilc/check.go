package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"bilc/internal/app/solve"
	"bilc/internal/base/pieces"
	"bilc/internal/base/spell"
	"bilc/internal/driver"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

func init() { register(groupSolve, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check MODEL",
		Short: "Find faults in a model and its data, or give its size, class and method",
		Example: `  bilc check mpatron.bilevel
  bilc check mpatron.bilevel --data mpatron-prime-time.json --json`,
		Args: arguments("MODEL"),
	}
	data := addDataFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := data.open(cmd, args[0])
		if err != nil {
			return err
		}
		plan, err := solve.Describe(cmd.Context(), model.Program, driver.Options{Solver: lazySolver(cmd, ""), Explain: true})
		if err != nil {
			return model.Locate(err)
		}
		found := newFindings(model.Program, plan)
		if *asJSON {
			return resultfile.Encode(cmd.OutOrStdout(), found)
		}
		return found.print(cmd.OutOrStdout(), args[0])
	}
	return cmd
}

// findings are what check says of a sound model.
type findings struct {
	Format    int      `json:"format"`
	Class     string   `json:"class"`
	Method    string   `json:"method"`
	About     string   `json:"about"`
	Methods   []string `json:"methods"`
	Hindrance string   `json:"hindrance,omitempty"`
	Followers int      `json:"followers"`
	Leader    size     `json:"leader_size"`
	Following size     `json:"followers_size"`
}

// A size counts the parts of one or more blocks.
type size struct {
	Variables   int `json:"variables"`
	Discrete    int `json:"discrete"`
	Constraints int `json:"constraints"`
	Terms       int `json:"terms"`
}

func newFindings(program *models.Bilevel, plan driver.Plan) findings {
	f := findings{Format: 1, Class: plan.Class, Method: plan.Method, About: plan.About, Followers: len(program.Followers)}
	f.Methods, f.Hindrance = append([]string{}, plan.Methods...), plan.Hindrance
	f.Leader.add(program, &program.Leader)
	for i := range program.Followers {
		f.Following.add(program, &program.Followers[i])
	}
	return f
}

func (s *size) add(program *models.Bilevel, block *models.Block) {
	for _, variable := range program.Vars[block.First:pieces.DeclaredEnd(program, block)] {
		s.Variables++
		if variable.Step != 0 {
			s.Discrete++
		}
	}
	s.Terms += len(block.Objective.Terms) + len(block.Objective.Products) + len(block.Objective.Monomials)
	for _, constraint := range block.Constraints {
		if !pieces.IsHelper(constraint.Label) {
			s.Constraints++
		}
		s.Terms += len(constraint.Expr.Terms) + len(constraint.Expr.Products) + len(constraint.Expr.Monomials)
	}
}

func (s size) String() string {
	return fmt.Sprintf("%s (%d discrete), %s, %s",
		spell.Count(s.Variables, "variable"), s.Discrete, spell.Count(s.Constraints, "constraint"), spell.Count(s.Terms, "term"))
}

func (f findings) print(w io.Writer, path string) error {
	followers := "none"
	if f.Followers > 0 {
		followers = fmt.Sprintf("%d, with %s", f.Followers, f.Following)
	}
	more := ""
	if len(f.Methods) > 1 {
		more = "methods:   " + strings.Join(f.Methods, ", ") + "\n"
	}
	if f.Hindrance != "" {
		more += "hint:      " + f.Hindrance + "\n"
	}
	_, err := fmt.Fprintf(w, "%s has no faults.\nleader:    %s\nfollowers: %s\nclass:     %s\nmethod:    %s (%s)\n%s",
		path, f.Leader, followers, f.Class, f.Method, f.About, more)
	return err
}
